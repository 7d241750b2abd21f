/** The steps that begin and end a build's loops. */
import { loopsAround } from '../ir/iterations.js';
import type { Iteration } from '../ir/pipeline.js';
import type { ScheduledFunc, ScheduledPipeline } from '../ir/scheduled.js';
import type { LoopStep } from '../isa/manifest.js';

/** Funcs whose States have their arrays, in order, with the steps of their loops around them. */
export function withLoopSteps<F extends Pick<ScheduledFunc, 'loop'>>(
  funcs: readonly F[],
  pipeline: ScheduledPipeline,
): (F | LoopStep)[] {
  const sequence: (F | LoopStep)[] = [];
  let open: Iteration[] = [];
  const moveTo = (counter: string | undefined): void => {
    const wanted = loopsAround(pipeline, counter);
    for (const { until } of open.filter((loop) => !wanted.includes(loop)))
      sequence.push({ kind: 'endLoop', ...(until && { until }) });
    for (const { counter, limit } of wanted.filter((loop) => !open.includes(loop)).reverse())
      sequence.push({ kind: 'loop', counter, limit });
    open = wanted;
  };
  for (const func of funcs) {
    moveTo(func.loop);
    sequence.push(func);
  }
  moveTo(undefined);
  return sequence;
}
