/** pow with C's special cases, in f32 and f64. */
import type { Interval } from '../../ir/pipeline.js';
import { clamped, contains, point, type Range } from '../analysis/ranges.js';
import { positivePower as positivePowerF64 } from './f64/positive-power.js';
import type { Argument, Formula } from './formula.js';
import { isPositiveAndFinite } from './log.js';
import { positivePower } from './positive-power.js';
import { withSignOf } from './signs.js';

/** The steps that depend on the type. */
interface Format {
  /** Even whole numbers at which every power of a base other than ±1 is already 0 or infinite. */
  readonly exponentLimits: Interval;
  positivePower(base: Argument, exponent: Argument): Formula;
  /** For a whole y, `signIfOdd` is a word's sign bit or 0. */
  parityOf(y: Formula): { isWhole: Formula; signIfOdd: Formula };
}

const F32: Format = {
  // These fit an i32.
  exponentLimits: { min: 128 - 2 ** 31, max: 2 ** 31 - 128 },
  positivePower,
  parityOf(y) {
    const whole = y.cast('i32');
    return { isWhole: whole.cast('f32').eq(y), signIfOdd: whole.cast('u32').shl(31) };
  },
};

const F64: Format = {
  exponentLimits: { min: -(2 ** 64), max: 2 ** 64 },
  positivePower: positivePowerF64,
  parityOf(y) {
    const isWhole = (value: Formula): Formula => value.apply('round').eq(value);
    const isEven = isWhole(y.mul(0.5));
    return { isWhole: isWhole(y), signIfOdd: isEven.cast('i32').sub(1).shl(31) };
  },
};

const formatOf = ({ expr }: Formula): Format => (expr.type === 'f64' ? F64 : F32);

/** Each costs up to an ulp. */
const MAX_ROUNDINGS = 4;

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

  const { exponentLimits, positivePower } = formatOf(x);
  const size = magnitudeOf(base);
  const range = clamped(point(y), exponentLimits);
  let result = positivePower(size, { value: x.constant(range.min), range });
  if (!Number.isInteger(range.min)) result = refuseNegative(result, base);
  result = withExtremeBases(result, size, y > 0 ? size.value : x.constant(1).div(size.value));
  return Math.abs(y % 2) === 1 && base.range.min <= 0 ? withSignOf(result, x) : result;
}

function variablePower(base: Argument, exponent: Argument): Formula {
  const x = base.value;
  const { exponentLimits, positivePower, parityOf } = formatOf(x);
  const y = exponent.value.clamp(exponentLimits, exponent.range);
  const size = magnitudeOf(base);
  const { isWhole, signIfOdd } = parityOf(y);

  const ordinary = positivePower(size, { value: y, range: clamped(exponent.range, exponentLimits) });
  let result = refuseNegative(ordinary, base, isWhole);
  result = withExtremeBases(result, size, size.value.sub(1).mul(y).mul(Infinity).max(0));
  if (base.range.min <= 0) result = result.unless(isWhole, withSignOf(result, x, signIfOdd));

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
  if (factorCount + (hasRoot ? 2 : 0) - (y > 0 ? 1 : 0) > MAX_ROUNDINGS) return undefined;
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
