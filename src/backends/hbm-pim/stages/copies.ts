/** The copies that take values into and out of a State. They have no arithmetic, so the host makes them. */
import { call, type Expr, variable } from '../../../ir/expr.js';
import type { Func, State } from '../../../ir/pipeline.js';
import type { ScheduledFunc } from '../../../ir/scheduled.js';

/** Whether it reads an array, or the given one, at these very variables. */
export const readsOwnPoint = (expr: Expr, vars: readonly string[], array?: string): boolean =>
  expr.kind === 'call' &&
  expr.name === (array ?? expr.name) &&
  expr.args.length === vars.length &&
  expr.args.every((arg, dim) => arg.kind === 'var' && arg.name === vars[dim]);

/** It has no schedule, and is a constant or another array as that lies. */
export const isPlainCopy = ({ placement, stages, updates, vars, value }: ScheduledFunc): boolean =>
  !placement && !stages[0] && updates.length === 0 && (value.kind === 'const' || readsOwnPoint(value, vars));

export function copyInto({ current: name, type, extents, span }: State, source: string): Func {
  const vars = extents.map((_, dim) => `.${dim}`);
  const index = vars.map((own) => variable(own, span));
  return { name, type, vars, value: call(source, type, index, span), updates: [], span };
}
