/** atan2 with C's special cases, in f32 and f64: the angle in the first octant, reflected into the point's own. */
import { type Argument, type Formula, polynomial } from './formula.js';
import { hasSignBit, withSignOf } from './signs.js';

/**
 * atan t ≈ t + t³ · P(t²) / Q(t²), minimax on 0 ≤ t ≤ 1 by Lawson's iteration. The relative error is 3.1e-8 for f32, and
 * 6.1e-18 for f64.
 */
const F32 = { numerator: [-0.33333138, -0.18618543, -0.002920305], denominator: [1, 1.1584426, 0.27600558] };
const F64 = {
  numerator: [
    -0.3333333333333315, -0.7466380552002919, -0.5854134828973289, -0.1908612363238779, -0.02369976737644166,
    -0.000748685771186336,
  ],
  denominator: [
    1, 2.8399141656003413, 3.031617519498426, 1.5077814827374432, 0.35041432597822947, 0.033088928195001935,
    0.0008297362736976143,
  ],
};

export function atan2({ value: y, range: yRange }: Argument, { value: x, range: xRange }: Argument): Formula {
  const [height, width] = [y.apply('abs'), x.apply('abs')];
  const [least, most] = [height.min(width), height.max(width)];
  // These two cases take in ∞ / ∞ and 0 / 0.
  let angle = atanUpToOne(least.div(most))
    .unless(least.eq(most), Math.PI / 4)
    .unless(most.eq(0), 0);
  angle = angle.unless(width.lt(height), x.constant(Math.PI / 2).sub(angle));
  if (xRange.min <= 0) angle = angle.unless(hasSignBit(x), x.constant(Math.PI).sub(angle));
  return yRange.min <= 0 ? withSignOf(angle, y) : angle;
}

function atanUpToOne(t: Formula): Formula {
  const { numerator, denominator } = t.expr.type === 'f64' ? F64 : F32;
  const square = t.mul(t);
  return t.add(t.mul(square).mul(polynomial(square, numerator).div(polynomial(square, denominator))));
}
