/**
 * Lets a State stay in the banks, where the stage that gives its next value also reads it in the same lane.
 *
 *   stage next(x) = s(x) * a(x); s = next   →   stage next(x) = s(x) * a(x), stored over s(x)
 */
import { boxOf } from '../../../ir/dimensions.js';
import type { Call, RVar } from '../../../ir/expr.js';
import type { State } from '../../../ir/pipeline.js';
import { callsIn } from '../../../ir/traverse.js';
import { readsOwnPoint } from './copies.js';
import { type DeviceStage, type Result, type Stage, type Stages, valuesOf } from './stages.js';

export function keepStatesInBanks(stages: Stages): Stages {
  if (!stages.some(({ kind }) => kind === 'loop')) return stages;
  const open: (readonly State[])[] = [];
  return stages.map((stage): Stage => {
    if (stage.kind === 'loop') open.push(stage.iteration.states);
    if (stage.kind === 'endLoop') open.pop();
    if (stage.kind !== 'device' || stage.summed) return stage;
    return { ...stage, results: stage.results.map((result) => inPlace(result, stage, open.at(-1) ?? [])) };
  });
}

function inPlace(result: Result, { dims, results }: DeviceStage, states: readonly State[]): Result {
  const own = states.filter((state) => state.next === result.name && covers(dims, state));
  const vars = dims.map(({ name }) => name);
  const isOldValue = (read: Call): boolean => own.some(({ current }) => readsOwnPoint(read, vars, current));
  const replaces = own.length > 0 && callsIn(valuesOf(results)).find(isOldValue);
  return replaces ? { ...result, replaces } : result;
}

/** Whether a stage's points are exactly a State's elements. */
export const covers = (dims: readonly RVar[], { extents }: State): boolean =>
  boxOf(dims).every(({ min, max }, dim) => min === 0 && max === extents[dim] - 1);
