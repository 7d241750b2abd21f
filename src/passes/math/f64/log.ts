/** log x = e · ln 2 + 2 atanh s, where x = 2^e · m, √½ ≤ m < √2, and s = (m - 1) / (m + 1). */
import type { Range } from '../../analysis/ranges.js';
import { type Argument, type Formula, polynomial } from '../formula.js';
import { type Decomposed, isPositiveAndFinite } from '../log.js';
import { FRACTION_BITS, HIGH_FRACTION_BITS } from './words.js';

const LEAST_NORMAL = 2 ** -1022;
const SQRT_HALF_HIGH_WORD = 0x3fe6a09e;

/** Taylor's coefficients of `scale` · atanh s, for the odd powers `from` to `to`. */
export const atanhSeries = (scale: number, from: number, to: number): number[] =>
  Array.from({ length: (to - from) / 2 + 1 }, (_, i) => scale / (from + 2 * i));

/** On |s| ≤ 0.1716 the terms after these come to 2.4e-17 of the sum. */
const TAIL = atanhSeries(2, 3, 19);

export function log({ value: x, range }: Argument): Formula {
  const { exponent, mantissa } = decompose(x, range);
  const s = mantissa.sub(1).div(mantissa.add(1));
  const square = s.mul(s);
  const result = s.mul(square.mul(polynomial(square, TAIL)).add(2)).add(exponent.mul(Math.LN2));
  if (isPositiveAndFinite(range)) return result;
  // Only a positive, finite x exceeds its half. For the others, (√x - 1) · ∞ is the logarithm.
  return x.apply('sqrt').sub(1).mul(Infinity).unless(x.mul(0.5).lt(x), result);
}

/** Both parts are finite for any x, and meaningful if it is positive and finite. */
export function decompose(x: Formula, range: Range): Decomposed {
  const isTiny = range.min < LEAST_NORMAL ? x.lt(LEAST_NORMAL) : undefined;
  const normal = isTiny ? x.unless(isTiny, x.mul(2 ** FRACTION_BITS)) : x;
  const high = normal.word('high');
  const exponent = high.sub(SQRT_HALF_HIGH_WORD).shr(HIGH_FRACTION_BITS);
  return {
    exponent: (isTiny ? exponent.unless(isTiny, exponent.sub(FRACTION_BITS)) : exponent).cast('f64'),
    mantissa: high.add(exponent.mul(-(2 ** HIGH_FRACTION_BITS))).join(normal.word('low')),
  };
}
