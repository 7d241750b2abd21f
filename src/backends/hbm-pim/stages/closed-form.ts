/** A Func with updates as one expression of its Vars, which is all that a lane can compute. */

import type { Expr } from '../../../ir/expr.js';
import { isPureUpdate } from '../../../ir/pipeline.js';
import type { ScheduledFunc } from '../../../ir/scheduled.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { foldUpdates } from '../../../passes/funcs/fold-updates.js';
import { refuseOnDevice } from '../refusal.js';

export function closedForm(func: ScheduledFunc, exprs: Simplifier): Expr {
  const { value, updates } = foldUpdates({ ...func, value: exprs.simplify(func.value) }, exprs, Infinity);
  const [left] = updates;
  if (!left) return value;
  return isPureUpdate(func, left)
    ? refuseOnDevice('the only update over an RDom that a unit can run is an f16 sum', left.span)
    : refuseOnDevice('a unit cannot choose where an update writes', left.span, 'index the update by the Vars alone');
}
