/** Interval arithmetic: the values that one operation can give, from those that its operands can have. */

import type { Expr, Op } from '../../ir/expr.js';
import { convert, euclideanQuotient, fitTo, foldOperation } from '../../ir/fold.js';
import type { Interval } from '../../ir/pipeline.js';
import { erf } from '../../support/erf.js';
import { bitsOf, formatOf, isFloat, limitsOf, type ScalarType } from '../../support/scalar-type.js';

/** The ends of a float's range bound its values other than NaN, which it may also be unless `neverNaN`. */
export interface Range extends Interval {
  readonly neverNaN?: boolean;
}

export const point = (value: number): Interval => ({ min: value, max: value });

export const hull = (a: Interval, b: Interval): Interval => ({
  min: Math.min(a.min, b.min),
  max: Math.max(a.max, b.max),
});

/** Empty if `min > max`. */
export const overlap = (a: Interval, b: Interval): Interval => ({
  min: Math.max(a.min, b.min),
  max: Math.min(a.max, b.max),
});

export const contains = (outer: Interval, inner: Interval): boolean => outer.min <= inner.min && inner.max <= outer.max;

/** What is left of a range once its values are clamped. */
export function clamped({ min, max }: Interval, limits: Interval): Interval {
  const clamp = (end: number): number => Math.max(limits.min, Math.min(end, limits.max));
  return { min: clamp(min), max: clamp(max) };
}

/** The values of its first operand that a clamp, a boundary condition or `%` leaves as they are. */
export function keptRangeOf(expr: Expr): Interval | undefined {
  if (expr.kind === 'boundary') return { min: 0, max: expr.extent - 1 };
  const limit = expr.args[1];
  if (expr.kind !== 'op' || expr.type !== 'i32' || limit?.kind !== 'const') return undefined;
  if (expr.op === 'min') return { min: -Infinity, max: limit.value };
  if (expr.op === 'max') return { min: limit.value, max: Infinity };
  return expr.op === 'mod' ? { min: 0, max: limit.value - 1 } : undefined;
}

export const UNBOUNDED: Interval = { min: -Infinity, max: Infinity };

/** `a + factor · b`, unbounded where an f64 would not be exact. */
export function addTimes(a: Interval, b: Interval, factor: number): Interval {
  const [low, high] = factor >= 0 ? [b.min * factor, b.max * factor] : [b.max * factor, b.min * factor];
  const sum = { min: a.min + low, max: a.max + high };
  return [low, high, sum.min, sum.max].every(Number.isSafeInteger) ? sum : UNBOUNDED;
}

export const floatRange = ({ min, max }: Interval, neverNaN: boolean | undefined): Range =>
  neverNaN ? { min, max, neverNaN } : { min, max };

export const union = (a: Range, b: Range): Range => floatRange(hull(a, b), a.neverNaN && b.neverNaN);

/** Ranges that do not meet describe code that never runs, where any answer is true. */
export function intersection(a: Range, b: Range): Range {
  const { min, max } = overlap(a, b);
  return floatRange(min <= max ? { min, max } : point(Math.min(min, a.max)), a.neverNaN || b.neverNaN);
}

/** The integers that exact results in `exact` wrap to. */
export function wrapped(type: ScalarType, exact: Interval): Interval {
  const limits = limitsOf(type);
  if (contains(limits, exact)) return { min: exact.min + 0, max: exact.max + 0 };
  if (!Number.isSafeInteger(exact.min) || !Number.isSafeInteger(exact.max)) return limits;
  const [min, max] = [fitTo(type, exact.min), fitTo(type, exact.max)];
  return max - min === exact.max - exact.min ? { min, max } : limits;
}

const spanning = (...values: number[]): Interval => ({ min: Math.min(...values), max: Math.max(...values) });

/** For a function that is monotonic in each operand. */
export const corners = (a: Interval, b: Interval, combine: (x: number, y: number) => number): Interval =>
  spanning(combine(a.min, b.min), combine(a.min, b.max), combine(a.max, b.min), combine(a.max, b.max));

const magnitude = ({ min, max }: Interval): Interval => ({ min: Math.max(0, min, -max), max: Math.max(-min, max) + 0 });
const hasZero = (range: Interval): boolean => range.min <= 0 && range.max >= 0;
const isBounded = (range: Interval): boolean => range.min > -Infinity && range.max < Infinity;

/** `operandType` is that of the first operand. */
export function rangeOfOperation(op: Op, type: ScalarType, operandType: ScalarType, operands: readonly Range[]): Range {
  const [a, b, c] = operands;
  switch (op) {
    case 'cast':
      return castRange(type, operandType, a);
    // Even a range of one value leaves a float's bits open: it may be -0 or NaN.
    case 'high':
    case 'low':
    case 'reinterpret':
      return limitsOf(type);
    case 'select':
      if (a.min !== a.max) return union(b, c);
      return a.min ? b : c;
    case 'eq':
    case 'ne':
    case 'lt':
    case 'le':
      return comparisonRange(op, a, b, !isFloat(operandType) || Boolean(a.neverNaN && b.neverNaN));
    default:
      if (isFloat(type)) return floatOperation(op, type, a, b ?? a);
      if (operands.every(({ min, max }) => min === max)) {
        const values = operands.map(({ min }) => min);
        return point(foldOperation(op, type, operandType, values));
      }
      return wrapped(type, integerOperation(op, type, a, b));
  }
}

/** `a * a`, which is never negative. */
export function rangeOfSquare(type: ScalarType, a: Range): Range {
  const size = magnitude(a);
  const exact = { min: size.min * size.min, max: size.max * size.max };
  return isFloat(type)
    ? floatRange(spanning(fitTo(type, exact.min), fitTo(type, exact.max)), a.neverNaN)
    : wrapped(type, exact);
}

function castRange(to: ScalarType, from: ScalarType, a: Range): Range {
  if (to === 'bool') return limitsOf(to);
  if (!isFloat(to) && !isFloat(from)) return wrapped(to, a);
  const ends = { min: convert(to, from, a.min), max: convert(to, from, a.max) };
  if (isFloat(to)) return floatRange(ends, a.neverNaN || !isFloat(from));
  return a.neverNaN ? ends : hull(ends, point(0));
}

function comparisonRange(op: Op, a: Interval, b: Interval, isOrdered: boolean): Interval {
  const isEquality = op === 'eq' || op === 'ne';
  const always = (op === 'lt' ? a.max < b.min : a.max <= b.min) && (!isEquality || b.max <= a.min);
  const never = (op === 'lt' ? a.min >= b.max : a.min > b.max) || (isEquality && a.max < b.min);
  const [min, max] = [Number(always && isOrdered), Number(!never)];
  return op === 'ne' ? { min: 1 - max, max: 1 - min } : { min, max };
}

/** The exact results, before they wrap. */
export function integerOperation(op: Op, type: ScalarType, a: Interval, b: Interval): Interval {
  switch (op) {
    case 'neg':
      return { min: -a.max, max: -a.min };
    case 'not':
      return { min: -a.max - 1, max: -a.min - 1 };
    case 'abs':
      return magnitude(a);
    case 'add':
      return { min: a.min + b.min, max: a.max + b.max };
    case 'sub':
      return { min: a.min - b.max, max: a.max - b.min };
    case 'mul':
      return corners(a, b, (x, y) => x * y);
    case 'min':
    case 'max':
      return corners(a, b, Math[op]);
    case 'div': {
      const divisors = [b.min, -1, 0, 1, b.max].filter((divisor) => contains(b, point(divisor)));
      return spanning(...divisors.flatMap((divisor) => [a.min, a.max].map((end) => euclideanQuotient(end, divisor))));
    }
    case 'mod':
      return remainderRange(a, magnitude(b));
    case 'shl':
    case 'shr': {
      const limit = (count: number): number =>
        Math.max(-bitsOf(type), Math.min(op === 'shl' ? count : -count, bitsOf(type)));
      return corners(a, b, (value, count) => Math.floor(value * 2 ** limit(count)));
    }
    case 'and':
    case 'or':
    case 'xor':
      return bitwiseRange(op, a, b);
    default:
      return limitsOf(type);
  }
}

function remainderRange(a: Interval, divisor: Interval): Interval {
  if (divisor.min === divisor.max && divisor.min > 0) {
    const base = Math.floor(a.min / divisor.min) * divisor.min;
    if (a.max - base < divisor.min) return { min: a.min - base, max: a.max - base };
  }
  return { min: 0, max: Math.min(Math.max(0, divisor.max - 1), a.min >= 0 ? a.max : Infinity) };
}

function bitwiseRange(op: 'and' | 'or' | 'xor', a: Interval, b: Interval): Interval {
  // Both operands, and so the result, lie in [-power, power).
  const power = 2 ** (32 - Math.clz32(Math.max(a.max, b.max, -a.min - 1, -b.min - 1)));
  const natural = [a, b].filter((operand) => operand.min >= 0);
  if (op === 'and') {
    if (natural.length === 0) return { min: -power, max: Math.max(a.max, b.max) };
    const isTrue = a.min === 1 && a.max === 1 && b.min === 1 && b.max === 1;
    return { min: Number(isTrue), max: Math.min(...natural.map((operand) => operand.max)) };
  }
  if (natural.length < 2) return { min: op === 'or' ? Math.min(a.min, b.min) : -power, max: power - 1 };
  return { min: op === 'or' ? Math.max(a.min, b.min) : 0, max: Math.min(power - 1, a.max + b.max) };
}

/** Rounding is monotonic, so the rounded results at the ends bound all the others. */
function floatOperation(op: Op, type: ScalarType, a: Range, b: Range): Range {
  const apply = (x: number, y = 0): number => foldOperation(op, type, type, [x, y]);
  // Where a corner is NaN (0 · ∞, ∞ / ∞, ∞ - ∞), the results beside it are those of other corners, or 0.
  const atCorners = (): Interval => corners(a, b, (x, y) => apply(x, y) || 0);
  const result = (ends: Interval, makesNaN = false): Range => floatRange(ends, a.neverNaN && b.neverNaN && !makesNaN);
  const approximate = (min: number, max: number, makesNaN = false): Range =>
    result({ min: widened(type, min, -1), max: widened(type, max, 1) }, makesNaN);
  const nonNegative = (range: Range): Range => ({ ...range, min: Math.max(0, range.min) });
  switch (op) {
    case 'add':
    case 'sub':
      return result(atCorners(), !isBounded(a) && !isBounded(b));
    case 'mul':
      return result(atCorners(), (hasZero(a) && !isBounded(b)) || (hasZero(b) && !isBounded(a)));
    case 'div':
      return hasZero(b) ? limitsOf(type) : result(atCorners(), !isBounded(a) && !isBounded(b));
    case 'min':
    case 'max':
      return result(atCorners());
    case 'abs':
      return result(magnitude(a));
    case 'neg':
    case 'floor':
    case 'ceil':
    case 'round':
    case 'trunc':
      return result(spanning(apply(a.min), apply(a.max)));
    case 'sqrt':
      return result({ min: apply(Math.max(0, a.min)), max: apply(Math.max(0, a.max)) }, a.min < 0);
    case 'exp':
      return nonNegative(approximate(Math.exp(a.min), Math.exp(a.max)));
    case 'tanh':
      return approximate(Math.tanh(a.min), Math.tanh(a.max));
    case 'erf':
      return approximate(erf(a.min), erf(a.max));
    case 'atan2': {
      // The angle jumps from π to -π across the negative x axis, and elsewhere is extreme at a corner.
      const angles = hasZero(a) && b.min <= 0 ? spanning(-Math.PI, Math.PI) : corners(a, b, Math.atan2);
      return approximate(angles.min, angles.max);
    }
    case 'log':
      return approximate(Math.log(Math.max(0, a.min)), Math.log(Math.max(0, a.max)), a.min < 0);
    case 'sin':
    case 'cos':
      return approximate(-1, 1, !isBounded(a));
    case 'pow': {
      if (a.min < 0 || (a.min === 0 && b.min < 0)) return limitsOf(type);
      const powers = corners(a, b, (x, y) => foldOperation('pow', 'f64', 'f64', [x, y]));
      return nonNegative(approximate(powers.min, powers.max));
    }
    default:
      return limitsOf(type);
  }
}

/** Moves a bound outwards by more than the error that a target may make in a transcendental function. */
function widened(type: ScalarType, value: number, direction: 1 | -1): number {
  const finite = Math.max(-Number.MAX_VALUE, Math.min(value, Number.MAX_VALUE));
  const error = Math.abs(finite) * 12 * formatOf(type).unitRoundoff + (type === 'f64' ? 2e-14 : 2e-6);
  return fitTo(type, finite + direction * error);
}
