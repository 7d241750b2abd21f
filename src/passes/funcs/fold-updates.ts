/**
 * An update of every point needs no trip through memory: a reduction becomes an inline one, and updates that follow the
 * pure definition join it.
 *
 *   f(x) = 0; f(x) += a(x, r)   →   f(x) = sum(a(x, r))
 */
import { pointsIn } from '../../ir/dimensions.js';
import type { Expr, ReduceOp } from '../../ir/expr.js';
import { isPureUpdate, type Update } from '../../ir/pipeline.js';
import { identityOf } from '../../ir/reduce-identity.js';
import { type Reduction, reductionOf } from '../../ir/reduction.js';
import type { ScheduledFunc } from '../../ir/scheduled.js';
import { expandedDepth, MAX_CHOSEN_DEPTH } from '../exprs/depth.js';
import type { Simplifier } from '../exprs/simplify.js';

export const hasInlineForm = (reduction?: Reduction): reduction is Reduction & { op: ReduceOp } =>
  !!reduction && ['add', 'mul', 'min', 'max'].includes(reduction.op);

/** Updates stop joining once the definition is `maxDepth` deep. */
export function foldUpdates(func: ScheduledFunc, exprs: Simplifier, maxDepth = MAX_CHOSEN_DEPTH): ScheduledFunc {
  let { value } = func;
  const updates: Update[] = [];
  const stages = [func.stages[0]];
  for (const [at, original] of func.updates.entries()) {
    if (pointsIn(original.domain.vars) === 0) continue;
    const isPure = isPureUpdate(func, original);
    const update = isPure ? withoutDomain(func, original, exprs) : original;
    if (
      isPure &&
      update.domain.vars.length === 0 &&
      updates.length === 0 &&
      expandedDepth([value]) + expandedDepth([update.value]) <= maxDepth
    ) {
      const before = value;
      value = exprs.rewriter((expr) =>
        expr.kind === 'call' && expr.name === func.name ? before : withoutIdentity(expr),
      )(update.value);
      stages[0] = func.stages[at + 1] ?? stages[0];
    } else {
      updates.push(update);
      stages.push(func.stages[at + 1]);
    }
  }
  return { ...func, value, updates, stages };
}

/** The update with an inline reduction in place of its domain, if it has that form. */
export function withoutDomain(func: ScheduledFunc, update: Update, exprs: Simplifier): Update {
  const { domain, args, span } = update;
  const reduction = domain.vars.length > 0 ? reductionOf(func, update) : undefined;
  if (!hasInlineForm(reduction)) return update;
  const { op, term } = reduction;
  const { type } = func;
  const total = exprs.simplify({ kind: 'reduce', op, type, vars: domain.vars, args: [term, ...domain.where], span });
  const value = exprs.op(op, exprs.call(func.name, type, args, span), total);
  return { args, value, domain: { vars: [], where: [] }, span };
}

/** An inline reduction starts from its identity anyway. */
function withoutIdentity(expr: Expr): Expr {
  const [start, total] = expr.args;
  if (expr.kind !== 'op' || total?.kind !== 'reduce' || total.op !== expr.op || start.kind !== 'const') return expr;
  return Object.is(start.value, identityOf(total.op, total.type)) ? total : expr;
}
