/** A Func with updates as one expression of its Vars, which is all that a lane can compute. */
import type { Expr } from '../../../ir/expr.js';
import { floatSumTerm } from '../../../ir/float-sums.js';
import { type Func, isPureUpdate, type Update } from '../../../ir/pipeline.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { refuseOnDevice } from '../refusal.js';

export function closedForm(func: Func, exprs: Simplifier): Expr {
  return func.updates.reduce((before, update) => afterUpdate(func, update, before, exprs), exprs.simplify(func.value));
}

function afterUpdate(func: Func, update: Update, before: Expr, exprs: Simplifier): Expr {
  const { domain, span } = update;
  if (!isPureUpdate(func, update)) {
    refuseOnDevice('a unit cannot choose where an update writes', span, 'index the update by the Vars alone');
  }
  if (domain.vars.length === 0) {
    // Halide's rules make every read of the Func here a read of the element that is written.
    return exprs.rewriter((expr) => (expr.kind === 'call' && expr.name === func.name ? before : expr))(update.value);
  }
  const term = floatSumTerm(func, update);
  if (!term) refuseOnDevice('the only update over an RDom that a unit can run is an f16 sum', span);
  const args = [term, ...domain.where];
  const sum = exprs.simplify({ kind: 'reduce', op: 'add', type: func.type, vars: domain.vars, args, span });
  return before.kind === 'const' && Object.is(before.value, 0) ? sum : exprs.op('add', before, sum);
}
