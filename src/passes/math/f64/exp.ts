/** exp x = 2^n · exp r, where n is the whole number nearest x / ln 2; and tanh, which follows from it. */
import type { Interval } from '../../../ir/pipeline.js';
import { type Argument, type Formula, largestMagnitude, polynomial } from '../formula.js';
import { LN2 } from './constants.js';
import { powerOfTwo, ROUNDER } from './words.js';

/** Beyond these the result is 0 or infinite. */
const LIMITS: Interval = { min: -746, max: 710 };
/** Beyond these tanh rounds to ±1. */
const TANH_LIMITS: Interval = { min: -20, max: 20 };
const LARGEST_NORMAL_POWER = 1021;

/** Padé's approximant of degree 6 over 6 is (even + odd) / (even - odd). On |r| ≤ 0.3467 its error is 2e-19. */
const EVEN = [665280, 75600, 840, 1];
const ODD = [332640, 10080, 42];

export function exp({ value, range }: Argument): Formula {
  const { n, excess } = reduce(value.clamp(LIMITS, range));
  return timesPowerOfTwo(excess.add(1), n, largestMagnitude(range) * Math.LOG2E);
}

/** t / (t + 2), for t = exp 2x - 1. */
export function tanh({ value, range }: Argument): Formula {
  const { n, excess } = reduce(value.clamp(TANH_LIMITS, range).mul(2));
  const scale = powerOfTwo(n);
  // As a difference it keeps the sign of -0.
  const t = scale.mul(excess).sub(scale.constant(1).sub(scale));
  return t.div(t.add(2));
}

/** exp x = 2^n · (1 + excess). */
function reduce(x: Formula): { n: Formula; excess: Formula } {
  const { whole, n } = nearestWhole(x.mul(Math.LOG2E));
  return { n, excess: expMinusOne(x.sub(whole.mul(LN2.high)).add(whole.mul(-LN2.low))) };
}

/** As an f64 and as an i32. */
export function nearestWhole(value: Formula): { whole: Formula; n: Formula } {
  const rounded = value.add(ROUNDER);
  return { whole: rounded.sub(ROUNDER), n: rounded.word('low') };
}

/** Accurate for |r| ≤ ln 2 / 2, and roughly right up to 1. */
export function expMinusOne(r: Formula): Formula {
  const square = r.mul(r);
  const odd = r.mul(polynomial(square, ODD));
  return odd.add(odd).div(polynomial(square, EVEN).sub(odd));
}

/** `limit` bounds |n| to within 1. A power of two that may not be normal is applied as two factors. */
export function timesPowerOfTwo(value: Formula, n: Formula, limit: number): Formula {
  if (limit <= LARGEST_NORMAL_POWER) return value.mul(powerOfTwo(n));
  const half = n.shr(1);
  return value.mul(powerOfTwo(half)).mul(powerOfTwo(n.sub(half)));
}
