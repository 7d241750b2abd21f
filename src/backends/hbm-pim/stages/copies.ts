/** The copies that take values into and out of a State. They have no arithmetic, so the host makes them. */
import { call, variable } from '../../../ir/expr.js';
import type { Func, State } from '../../../ir/pipeline.js';
import type { ScheduledFunc } from '../../../ir/scheduled.js';

/** It has no schedule, and is a constant or another array as that lies. */
export const isPlainCopy = ({ placement, stages, updates, vars, value }: ScheduledFunc): boolean =>
  !placement &&
  !stages[0] &&
  updates.length === 0 &&
  (value.kind === 'const' ||
    (value.kind === 'call' && value.args.every((arg, dim) => arg.kind === 'var' && arg.name === vars[dim])));

export function copyInto({ current: name, type, extents, span }: State, source: string): Func {
  const vars = extents.map((_, dim) => `.${dim}`);
  const index = vars.map((own) => variable(own, span));
  return { name, type, vars, value: call(source, type, index, span), updates: [], span };
}
