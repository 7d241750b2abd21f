/**
 * All files here but config.ts and rules.ts keep to what TypeScript and AssemblyScript share, so that one DRAM model
 * serves simulators in either. A WebAssembly build reads `number` as `f64`, and puts its own version in place of this
 * file. There, `@inline` at the end of a doc comment inlines the function.
 */

/** A 32-bit integer. */
export type Int = number;

/** The later of two cycles. */
export const later: (a: number, b: number) => number = Math.max;

export const sooner: (a: number, b: number) => number = Math.min;

export type Ints = Int32Array;
export type Cycles = Float64Array;

export const newInts = (length: Int): Ints => new Int32Array(length);
export const newCycles = (length: Int): Cycles => new Float64Array(length);

/** `to` must be no shorter. */
export function copyInto<List extends Ints | Cycles>(to: List, from: List): void {
  to.set(from);
}
