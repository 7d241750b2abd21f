/** pow with C's special cases. */
import type { Interval } from '../../ir/pipeline.js';
import { contains, point, type Range } from '../ranges.js';
import { type Argument, clamped, type Formula, SIGN_BIT } from './formula.js';
import { isPositiveAndFinite } from './log.js';
import { positivePower } from './positive-power.js';

/** Even whole numbers that fit an i32, and at which every power of a base other than ±1 is already 0 or infinite. */
const EXPONENT_LIMITS: Interval = { min: 128 - 2 ** 31, max: 2 ** 31 - 128 };
/** Each costs up to an ulp. */
const MOST_ROUNDINGS = 4;

export function pow(base: Argument, exponent: Argument): Formula {
  const { expr } = exponent.value;
  const isConstant = expr.kind === 'const' && !Number.isNaN(expr.value);
  return isConstant ? constantPower(base, expr.value) : variablePower(base, exponent);
}

function constantPower(base: Argument, y: number): Formula {
  const x = base.value;
  if (y === 0) return x.constant(1);
  const product = repeatedProduct(base, y);
  if (product) return product;

  const size = magnitudeOf(base);
  const range = clamped(point(y), EXPONENT_LIMITS);
  let result = positivePower(size, { value: x.constant(range.min), range });
  if (!Number.isInteger(range.min)) result = refuseNegative(result, base);
  result = withExtremeBases(result, size, y > 0 ? size.value : x.constant(1).div(size.value));
  return Math.abs(y % 2) === 1 && base.range.min <= 0 ? withSignOf(result, x, SIGN_BIT) : result;
}

function variablePower(base: Argument, exponent: Argument): Formula {
  const x = base.value;
  const y = exponent.value.clamp(EXPONENT_LIMITS, exponent.range);
  const size = magnitudeOf(base);
  const whole = y.cast('i32');
  const isWhole = whole.cast('f32').eq(y);

  const ordinary = positivePower(size, { value: y, range: clamped(exponent.range, EXPONENT_LIMITS) });
  let result = refuseNegative(ordinary, base, isWhole);
  result = withExtremeBases(result, size, size.value.sub(1).mul(y).mul(Infinity).max(0));
  if (base.range.min <= 0) result = result.unless(isWhole, withSignOf(result, x, whole.cast('u32').shl(31)));

  // These give 1 whatever the other argument is.
  if (!isPositiveAndFinite(size.range) && contains(exponent.range, point(0))) result = result.unless(y.eq(0), 1);
  if (!exponent.range.neverNaN && contains(base.range, point(1))) result = result.unless(x.eq(1), 1);
  return result;
}

/** A small multiple of ½ as products or quotients, none of which leaves the range before the result does. */
function repeatedProduct(base: Argument, y: number): Formula | undefined {
  if (!Number.isInteger(2 * y)) return undefined;
  const factorCount = Math.floor(Math.abs(y));
  const hasRoot = !Number.isInteger(y);
  if (factorCount + (hasRoot ? 2 : 0) - (y > 0 ? 1 : 0) > MOST_ROUNDINGS) return undefined;
  const x = hasRoot ? baseOfRoot(base) : base.value;
  if (y === 4 || y === 5) {
    const fourth = x.mul(x).mul(x.mul(x));
    return y === 4 ? fourth : fourth.mul(x);
  }
  const factors = [...(hasRoot ? [x.apply('sqrt')] : []), ...new Array<Formula>(factorCount).fill(x)];
  return y > 0 ? factors.reduce((a, b) => a.mul(b)) : factors.reduce((a, b) => a.div(b), x.constant(1));
}

/** Unlike sqrt, pow takes -0 as 0 and -∞ as ∞. */
function baseOfRoot({ value: x, range }: Argument): Formula {
  const unsignedZero = contains(range, point(0)) ? x.add(0) : x;
  return range.min === -Infinity ? unsignedZero.unless(x.eq(-Infinity), Infinity) : unsignedZero;
}

function magnitudeOf(base: Argument): Argument {
  const { min, max } = base.range;
  if (min > 0) return base;
  const range: Range = { ...base.range, min: Math.max(0, -max), max: Math.max(-min, max) };
  return { value: base.value.apply('abs'), range };
}

/** NaN for a negative base, except where `isAllowed`. */
function refuseNegative(result: Formula, { value: x, range }: Argument, isAllowed?: Formula): Formula {
  if (range.min >= 0) return result;
  // Of two bools, only false is less than true.
  return result.unless(isAllowed ? isAllowed.lt(x.lt(0)) : x.lt(0), Number.NaN);
}

/** `extreme` where the base is 0, infinite or NaN. */
function withExtremeBases(result: Formula, { value: size, range }: Argument, extreme: Formula): Formula {
  return isPositiveAndFinite(range) ? result : extreme.unless(size.mul(0.5).lt(size), result);
}

/** Gives a positive `result` the sign of `x` where `mask` is the sign bit. */
function withSignOf(result: Formula, x: Formula, mask: Formula | number): Formula {
  return result.reinterpret('u32').or(x.reinterpret('u32').and(mask)).reinterpret('f32');
}
