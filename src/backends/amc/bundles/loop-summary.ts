/** The figures that the report gives for an innermost loop. */
import type { LoopSchedule } from '../../../isa/amc/manifest.js';
import type { Block, Repeat, Virtual } from './code.js';
import { loopGraphOf, resourceBound } from './loop-dependences.js';
import type { Schedule } from './schedule.js';
import { isSpill } from './spills.js';
import type { Model } from './timing.js';

export function summariseLoop(
  { name, count, test }: Repeat,
  { operations }: Block,
  { issues, ii }: Schedule,
  pipelined: boolean,
  model: Model,
): Omit<LoopSchedule, 'kernel'> {
  const loadedAt = new Map<Virtual, number>();
  let loadToUse = Infinity;
  let lastStart = 0;
  for (const { operation, time } of issues) {
    for (const { register } of operation.reads)
      loadToUse = Math.min(loadToUse, time - (loadedAt.get(register) ?? -Infinity));
    if (operation.op === 'load' && operation.result) loadedAt.set(operation.result, time);
    lastStart = Math.max(lastStart, time);
  }
  return {
    loop: name,
    trips: test ? 0 : count,
    pipelined,
    ii,
    resourceBound: resourceBound(operations, model),
    recurrenceBound: loopGraphOf(operations, count, model).recurrenceBound(),
    stages: pipelined ? Math.floor(lastStart / ii) + 1 : 1,
    loadToUse: loadToUse === Infinity ? 0 : loadToUse,
    spills: issues.filter(({ operation }) => isSpill(operation)).length,
  };
}
