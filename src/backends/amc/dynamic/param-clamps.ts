/**
 * A clamp that only restates a bound on Params would make a gather of a dynamic loop's access. Without it, a store is
 * kept in range by its conditions, and a load by its safe index.
 *
 *   sum(a(clamp(from + r, 0, 99)), r < n)   →   sum(a(from + r), r < n)
 */
import { type Expr, isOp } from '../../../ir/expr.js';
import { freeVariables } from '../../../ir/traverse.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';

export const withoutParamClamps = (exprs: Simplifier): ((expr: Expr) => Expr) =>
  exprs.rewriter((expr) => {
    const isIdle = expr.kind === 'op' && expr.isIdleClamp && isOp(expr.args[0], 'min');
    return isIdle && freeVariables(expr).size > 0 ? expr.args[0].args[0] : expr;
  });
