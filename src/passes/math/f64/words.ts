/** An f64 as two i32 words. The high one holds the sign, the exponent and the fraction's first bits. */
import type { Formula } from '../formula.js';

export const HIGH_FRACTION_BITS = 20;
export const FRACTION_BITS = 52;
export const EXPONENT_BIAS = 1023;
/** Adding it to a small f64 rounds that to a whole number, and leaves the number in the low word of the sum. */
export const ROUNDER = 1.5 * 2 ** FRACTION_BITS;

/** For an i32 from -1022 to 1023. */
export const powerOfTwo = (exponent: Formula): Formula => exponent.add(EXPONENT_BIAS).shl(HIGH_FRACTION_BITS).join(0);

/** Cuts a value to `bits` significant bits, so that its product with one of `53 - bits` is exact. */
export function shortened(value: Formula, bits: number): Formula {
  const high = value.word('high');
  const dropped = FRACTION_BITS + 1 - bits;
  if (dropped < 32) return high.join(value.word('low').and(-(2 ** dropped)));
  return (dropped === 32 ? high : high.and(-(2 ** (dropped - 32)))).join(0);
}
