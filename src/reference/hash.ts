/** Random words by position, so that any of them can be had without those before it. */

/** A bijection of 32-bit words in which every bit of the result depends on every bit given. */
export function mix(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

export const draw = (stream: number, index: number): number => mix((stream + Math.imul(index, 0x9e3779b9)) | 0);
