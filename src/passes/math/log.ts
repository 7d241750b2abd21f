/** log x = e · ln 2 + 2 atanh s, where x = 2^e · m, √½ ≤ m < √2, and s = (m - 1) / (m + 1). */
import type { Range } from '../analysis/ranges.js';
import { type Argument, type Formula, FRACTION_BITS } from './formula.js';

const LEAST_NORMAL = 2 ** -126;
const SQRT_HALF_BITS = 0x3f3504f3;

/** 2 atanh s ≈ s · (a + b / (c - s²)): minimax on |s| ≤ 0.1716 by Lawson's iteration, relative error 1.9e-8. */
const ATANH = { a: 0.8945845, b: 1.8329784, c: 1.6581804 };

export interface Decomposed {
  readonly exponent: Formula;
  readonly mantissa: Formula;
}

export function log({ value: x, range }: Argument): Formula {
  const { exponent, mantissa } = decompose(x, range);
  const result = logOfMantissa(mantissa).add(exponent.mul(Math.LN2));
  if (isPositiveAndFinite(range)) return result;
  // √x - 1 / √x is what log x must be wherever that is not finite, and elsewhere is scaled too small to matter.
  const root = x.apply('sqrt').apply('abs');
  return result.add(root.sub(x.constant(1).div(root)).mul(2 ** -110));
}

export const isPositiveAndFinite = ({ min, max, neverNaN }: Range): boolean =>
  neverNaN === true && min > 0 && max < Infinity;

/** Both parts are finite for any x, and meaningful if it is positive and finite. */
export function decompose(x: Formula, range: Range): Decomposed {
  let bits = x.reinterpret('i32');
  if (range.min < LEAST_NORMAL) {
    const normalised = x.mul(2 ** FRACTION_BITS).reinterpret('i32');
    bits = bits.unless(x.lt(LEAST_NORMAL), normalised.sub(FRACTION_BITS << FRACTION_BITS));
  }
  const exponent = bits.sub(SQRT_HALF_BITS).shr(FRACTION_BITS);
  return {
    exponent: exponent.cast('f32'),
    mantissa: bits.add(exponent.mul(-(2 ** FRACTION_BITS))).reinterpret('f32'),
  };
}

/** `scale` · log m. */
export function logOfMantissa(m: Formula, scale = 1): Formula {
  const s = m.sub(1).div(m.add(1));
  const fraction = s.constant(scale * ATANH.b).div(s.constant(ATANH.c).sub(s.mul(s)));
  return s.mul(fraction.add(scale * ATANH.a));
}
