/** Seeded data for unbound inputs. They depend only on what a manifest holds, so `run` and `sim` draw the same. */
import { encodeF16 } from '../support/f16.js';
import { allocateArray, type NdArray } from '../support/nd-array.js';
import { bitsOf, isFloat, isSigned, type ScalarType } from '../support/scalar-type.js';

export interface InputSignature {
  readonly name: string;
  readonly type: ScalarType;
  /** Innermost first. */
  readonly extents: readonly number[];
  readonly feedsFloatSum: boolean;
}

/** Nonzero elements in a whole array: products of two of them, each at most 3, then add up to less than 2^24. */
const NONZERO_IN_ARRAY = 2 ** 20;
/** For f16, along the longest axis: products of two, each at most 2, then add up to less than 2^11. */
const NONZERO_IN_F16_ROW = 256;

export function randomInput(input: InputSignature, seed: number): NdArray {
  const array = allocateArray(input.type, input.extents.toReversed());
  const stream = [...input.name].reduce((hash, letter) => mix(hash + letter.charCodeAt(0)), mix(seed + 1));
  if (input.feedsFloatSum) fillSparse(array, stream, mix(seed));
  else if (isFloat(input.type)) fillUnitInterval(array, stream);
  else fillIntegers(array, stream);
  return array;
}

/** A bijection of 32-bit words in which every bit of the result depends on every bit given. */
function mix(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

const draw = (stream: number, index: number): number => mix((stream + Math.imul(index, 0x9e3779b9)) | 0);

function fillUnitInterval({ dtype, data }: NdArray, stream: number): void {
  const unit = (index: number): number => (draw(stream, index) >>> 8) / 2 ** 24;
  if (dtype === 'f32') for (let i = 0; i < data.length; i++) data[i] = unit(i);
  else if (dtype === 'f64') for (let i = 0; i < data.length; i++) data[i] = unit(i) + unit(~i) / 2 ** 24;
  else for (let i = 0; i < data.length; i++) data[i] = encodeF16((draw(stream, i) >>> 21) / 2 ** 11);
}

/** Mostly 0 to 255, as pixels, bins and indices are; one in sixteen is from the whole of the type. */
function fillIntegers({ dtype, data }: NdArray, stream: number): void {
  const usual = 2 ** Math.min(8, bitsOf(dtype)) - 1;
  const rare = dtype === 'bool' ? 1 : -1;
  for (let i = 0; i < data.length; i++) {
    const word = draw(stream, i);
    data[i] = word >>> 28 === 0 ? mix(word) & rare : word & usual;
  }
}

/** Inputs share their `pattern` of zeros, so that the products in a long dot product are not all zero. */
function fillSparse({ dtype, shape, data }: NdArray, stream: number, pattern: number): void {
  const density =
    dtype === 'f16'
      ? Math.min(1 / 4, NONZERO_IN_F16_ROW / Math.max(...shape))
      : Math.min(1 / 2, NONZERO_IN_ARRAY / data.length);
  const values = smallValues(dtype);
  const threshold = data.length <= 4 ? 2 ** 30 : Math.ceil(density * 2 ** 30);
  for (let i = 0; i < data.length; i++) {
    if (draw(pattern, i) >>> 2 < threshold) data[i] = values[(draw(stream, i) >>> 2) % values.length];
  }
}

function smallValues(dtype: ScalarType): number[] {
  // Mixed signs keep a layer's sums small enough for the next layer's to be exact too.
  if (dtype === 'f16') return [-2, -1, 1, 2].map(encodeF16);
  if (dtype === 'bool') return [1];
  return isSigned(dtype) ? [-1, 1, 2, 3] : [1, 2, 3];
}
