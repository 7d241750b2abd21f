/**
 * `unroll` on the RVar of a reduction: each trip combines several terms, and what is left over follows the loop.
 *
 *   sum(a(r)), r in [0, 99], unroll(r, 2)   →   sum(a(2 * r) + a(2 * r + 1)), r in [0, 49]
 */
import { isDynamic } from '../../../ir/domain.js';
import type { Expr, Reduce } from '../../../ir/expr.js';
import { identityOf } from '../../../ir/reduce-identity.js';
import { mapFuncExprs, type ScheduledFunc } from '../../../ir/scheduled.js';
import { reductionsIn } from '../../../ir/traverse.js';
import { ScheduleConstraints } from '../../../passes/analysis/schedule-constraints.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { mayRegroup } from '../../../passes/sparse/row-reductions.js';
import { upTo } from '../../../support/integers.js';

/** More unrolled copies than there are registers for would only spill. */
export const MAX_COPIES = 64;

export function unrollTerms(func: ScheduledFunc, exprs: Simplifier): ScheduledFunc {
  const constraints = func.stages.map((stage) => new ScheduleConstraints(stage));
  const asked = (name: string) => Math.max(1, ...constraints.map((own) => own.factorOf('unrolled', [{ name }]) ?? 1));
  /** `room` is how many copies the RVars before `from` have left. */
  const unrolled = (reduce: Reduce, from: number, room: number): Expr => {
    const at = reduce.vars.findIndex(({ name, extent }, index) => index >= from && extent > 1 && asked(name) > 1);
    if (at < 0 || room < 2) return exprs.node(reduce);
    const { op, type, vars, span } = reduce;
    const { name, min, extent } = vars[at];
    const factor = Math.min(asked(name), extent, room);
    const trips = Math.floor(extent / factor);
    const terms = upTo(factor).map((copy) => {
      const value = exprs.sum([[exprs.variable(name, span), factor]], min + copy, span);
      const [term, ...where] = reduce.args.map(exprs.substituter(new Map([[name, value]])));
      const none = exprs.constant(type, identityOf(op, type), span);
      return where.reduce((then, holds) => exprs.op('select', holds, then, none), term);
    });
    const args = [exprs.chain(op, terms)];
    const main = unrolled(
      { ...reduce, args, vars: vars.with(at, { name, min: 0, extent: trips }) },
      at + 1,
      Math.floor(room / factor),
    );
    const rest = { name, min: min + trips * factor, extent: extent - trips * factor };
    return rest.extent > 0 ? exprs.op(op, main, exprs.node({ ...reduce, vars: vars.with(at, rest) })) : main;
  };
  const isInnermost = (reduce: Reduce): boolean => reductionsIn(reduce.args).length === 0;
  return mapFuncExprs(
    func,
    exprs.rewriter((expr) =>
      expr.kind === 'reduce' && mayRegroup(expr) && !isDynamic(expr) && isInnermost(expr)
        ? unrolled(expr, 0, MAX_COPIES)
        : expr,
    ),
  );
}
