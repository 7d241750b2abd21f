/** tanh x = x · Σ weight / (x² + pole). Every term is positive, so nothing cancels. */
import type { Argument, Formula } from './formula.js';

/**
 * Degree 7 over 8, minimax on |x| ≤ 7.9 by Lawson's iteration, relative error 1.4e-7. The function fitted is
 * tanh x + 3e-7 · (x / 7.9)^16, so that the sum reaches 1.
 */
const FRACTIONS = [
  { weight: 37.872772, pole: 856.33453 },
  { weight: 4.3741455, pole: 84.76969 },
  { weight: 2.1071763, pole: 22.519722 },
  { weight: 2.0001311, pole: 2.4674618 },
];

/** The least x that gives 1, found by trying each. No result is beyond ±1. */
const SATURATION = 7.629239;

export function tanh({ value, range }: Argument): Formula {
  const x = value.clamp({ min: -SATURATION, max: SATURATION }, range);
  const terms = FRACTIONS.map(({ weight, pole }) => x.constant(weight).div(x.mul(x).add(pole)));
  return x.mul(terms.reduce((sum, term) => sum.add(term)));
}
