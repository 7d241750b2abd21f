/**
 * sin and cos, both as the sine of an angle in ±π/2. That angle has a small absolute error, so near the zeros other
 * than sin 0 it is the absolute tolerance that holds.
 */
import { type Argument, type Formula, largestMagnitude, polynomial } from '../formula.js';
import { TURN } from './constants.js';
import { phaseOf } from './phase.js';

const factorial = (n: number): number => (n === 0 ? 1 : n * factorial(n - 1));

/** sin r = r · P(r²), by Taylor's series to degree 21. On |r| ≤ π/2 the terms after it come to 1.3e-18. */
const SINE = Array.from({ length: 11 }, (_, i) => (-1) ** i / factorial(2 * i + 1));

/** Up to this, a count of quarter turns has an exact product with `TURN.high`. */
const TWO_PART_LIMIT = 2 ** 21;
const RIGHT_ANGLE = Math.PI / 2;

export function sin({ value: x, range }: Argument): Formula {
  const limit = largestMagnitude(range);
  if (limit <= RIGHT_ANGLE) return sineNearZero(x);
  return sineNearZero(angleOf(x, limit, 0.25).unless(x.apply('abs').lt(RIGHT_ANGLE), x));
}

export function cos({ value: x, range }: Argument): Formula {
  const limit = largestMagnitude(range);
  return sineNearZero(limit <= Math.PI ? x.constant(RIGHT_ANGLE).sub(x.apply('abs')) : angleOf(x, limit, 0));
}

/** Rounding could take it just beyond ±1. */
const sineNearZero = (angle: Formula): Formula =>
  angle
    .mul(polynomial(angle.mul(angle), SINE))
    .min(1)
    .max(-1);

/** π/2 less the distance from x, which lies in ±`limit`, to the nearest peak. The first peak is at `peak` turns. */
function angleOf(x: Formula, limit: number, peak: number): Formula {
  const rightAngle = x.constant(RIGHT_ANGLE);
  if (limit > TWO_PART_LIMIT)
    return rightAngle.sub(
      phaseOf(x, limit, peak)
        .apply('abs')
        .mul(2 * Math.PI),
    );
  const turns = x.mul(0.5 / Math.PI);
  const nearest = peak === 0 ? turns.apply('round') : turns.sub(peak).apply('round').add(peak);
  return rightAngle.sub(x.sub(nearest.mul(TURN.high)).sub(nearest.mul(TURN.low)).apply('abs'));
}
