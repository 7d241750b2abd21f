import { limitsOf, type ScalarType } from '../support/scalar-type.js';
import type { ReduceOp } from './expr.js';

/** What an inline reduction starts from. */
export function identityOf(op: ReduceOp, type: ScalarType): number {
  return { add: 0, mul: 1, min: limitsOf(type).max, max: limitsOf(type).min }[op];
}
