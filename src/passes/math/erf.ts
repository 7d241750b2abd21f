/**
 * erf x = t / √(1 + t²), where t = x · P(x²), in f32 and f64. The quotient never passes ±1, and damps the error of P where
 * that is large.
 */
import type { Interval } from '../../ir/pipeline.js';
import { type Argument, type Formula, polynomial } from './formula.js';

/** At these the result is ±1. */
const LIMITS: Interval = { min: -6, max: 6 };

/**
 * P by Lawson's iteration, minimax in the relative error of the result. That is 4.0e-8 for f32, which is fitted up to 4,
 * and 2.3e-16 for f64.
 */
const F32 = [
  1.1283792, 0.34221971, 0.080480266, 0.012589866, 0.0014601217, 9.3374686e-5, 2.5115602e-5, -1.5918912e-6,
  2.1875364e-7,
];
const F64 = [
  1.1283791670955128, 0.3422220994687884, 0.08046170505470948, 0.012639935213656348, 0.0013987204368253981,
  0.00013191199506196877, 1.2157204573816236e-5, 7.188856001871829e-7, 1.7621475989279897e-8, 6.1419445194001334e-9,
  4.4351407881028285e-10, -1.2664948585549814e-10, 9.678872892290255e-13, 6.747983440623462e-12,
  -1.9556339953320672e-12, 3.3453825292190935e-13, -4.084643759062594e-14, 3.7757298576184734e-15,
  -2.698001004858416e-16, 1.4955983243317537e-17, -6.379470176090336e-19, 2.0537080790268913e-20, -4.82194990213055e-22,
  7.781939126266503e-24, -7.706634637604217e-26, 3.5255465298873693e-28,
];

export function erf({ value, range }: Argument): Formula {
  const x = value.clamp(LIMITS, range);
  const t = x.mul(polynomial(x.mul(x), x.expr.type === 'f64' ? F64 : F32));
  return t.div(t.mul(t).add(1).apply('sqrt'));
}
