import { isFloat, limitsOf, type ScalarType } from '../support/scalar-type.js';
import type { ReduceOp } from './expr.js';
import type { ReductionOp } from './reduction.js';

/** What an inline reduction starts from. */
export function identityOf(op: ReduceOp, type: ScalarType): number {
  return { add: 0, mul: 1, min: limitsOf(type).max, max: limitsOf(type).min }[op];
}

/** What a guarded term is replaced by. Adding -0 changes no float, not even -0. */
export function neutralOf(op: ReductionOp, type: ScalarType): number {
  const { min, max } = limitsOf(type);
  return { add: isFloat(type) ? -0 : 0, mul: 1, min: max, max: min, and: min < 0 ? -1 : max, or: 0, xor: 0 }[op];
}
