/**
 * Unrolls small reductions, so that the loops around them can be pipelined. The others get variables of their own.
 *
 *   sum(a(x + r)), r in [0, 1]   →   0 + a(x) + a(x + 1)
 */
import { pointsIn } from '../../../ir/dimensions.js';
import type { Expr } from '../../../ir/expr.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { unrollReduction, withOwnNames } from '../../../passes/exprs/unroll-reduction.js';
import { dynamicDomainsIn } from '../dynamic/trips.js';
import { instructionsIn } from '../sizes.js';

const MAX_UNROLLED_INSTRUCTIONS = 64;

export function unrollShortReductions(exprs: Simplifier): (expr: Expr) => Expr {
  let serial = 0;
  return exprs.rewriter((expr) => {
    if (expr.kind !== 'reduce') return expr;
    // Unrolling would lose the conditions that make a dynamic loop's count 0.
    const limit = dynamicDomainsIn([expr]).length > 0 ? 0 : MAX_UNROLLED_INSTRUCTIONS;
    const isShort = pointsIn(expr.vars) * Math.max(1, instructionsIn(expr.args)) <= limit;
    return isShort ? unrollReduction(expr, exprs) : withOwnNames(expr, ++serial, exprs);
  });
}
