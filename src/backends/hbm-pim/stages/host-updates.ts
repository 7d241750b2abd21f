/**
 * A Func on the host that copies a State and updates it works on the State's own array, if the rest of the trip does not
 * read the old value. It then costs only its updates.
 *
 *   host next(x) = s(x); next(step) = 1; s = next   →   host s(step) = 1
 */
import { dimsOf } from '../../../ir/dimensions.js';
import type { Expr } from '../../../ir/expr.js';
import { type Func, type Regions, type State, updateExprs } from '../../../ir/pipeline.js';
import { mapFuncExprs } from '../../../ir/scheduled.js';
import { callsIn, rewriter } from '../../../ir/traverse.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { present } from '../../../support/invariant.js';
import { readsOwnPoint } from './copies.js';
import { arraysReadBy, mapValues, type Stage, type Stages } from './stages.js';
import { covers } from './states.js';

export function updateInPlaceOnHost(stages: Stages, regions: Regions, exprs: Simplifier): Stages {
  const states = stages.flatMap((stage) => (stage.kind === 'loop' ? stage.iteration.states : []));
  const updatesOnly = ({ vars, value, updates, name }: Func, state: State): boolean =>
    readsOwnPoint(value, vars, state.current) &&
    covers(dimsOf({ vars, region: present(regions.get(name), name) }), state) &&
    callsIn(updates.flatMap(updateExprs)).every((read) => read.name !== state.current);

  const arrays = new Map<string, string>();
  for (const state of states.filter(({ next }) => states.filter((other) => other.next === next).length === 1)) {
    const at = stages.findIndex((stage) => stage.kind === 'host' && stage.name === state.next);
    const end = stages.findIndex((stage) => stage.kind === 'endLoop' && stage.iteration.states.includes(state));
    const stage = stages[at];
    if (stage?.kind !== 'host' || !updatesOnly(stage.func, state)) continue;
    if (
      !stages
        .slice(at + 1, end)
        .flatMap(arraysReadBy)
        .includes(state.current)
    )
      arrays.set(state.next, state.current);
  }
  if (arrays.size === 0) return stages;

  const arrayOf = (name: string): string => arrays.get(name) ?? name;
  const renamed = (expr: Expr): Expr =>
    expr.kind === 'call' && arrays.has(expr.name) ? { ...expr, name: arrayOf(expr.name) } : expr;
  return stages.map((stage): Stage => {
    if (stage.kind === 'device') return { ...stage, results: mapValues(stage.results, exprs.rewriter(renamed)) };
    if (stage.kind === 'host')
      return { ...stage, func: { ...mapFuncExprs(stage.func, rewriter(renamed)), name: arrayOf(stage.func.name) } };
    const own = stage.iteration.states.map((state) => ({ ...state, next: arrayOf(state.next) }));
    return { ...stage, iteration: { ...stage.iteration, states: own } };
  });
}
