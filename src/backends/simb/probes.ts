import { iterationsOf } from '../../ir/iterations.js';
import { isOnHost, type ScheduledPipeline } from '../../ir/scheduled.js';
import type { Probe } from '../../isa/manifest.js';
import type { Transfer } from '../../isa/simb/manifest.js';
import { present } from '../../support/invariant.js';
import { bufferLayout } from './layout.js';
import type { KernelPlan } from './plan/kernel-plan.js';

/** How the check reads each State. It uses a name of its own, so as to leave the host's arrays as they are. */
export function probesOf(pipeline: ScheduledPipeline, plan: KernelPlan): Probe<Transfer>[] {
  return iterationsOf(pipeline).flatMap(({ counter, states }) =>
    states.map(({ current: state, array: stored, type, extents }): Probe<Transfer> => {
      const array = present(stored, `the array of ${state}`);
      if (pipeline.funcs.some((func) => func.name === array && isOnHost(func)))
        return { counter, state, array, steps: [] };
      const buffer = bufferLayout(plan.tileStorageOf(array), `${array}.probe`, type, extents);
      return { counter, state, array: buffer.name, steps: [{ kind: 'collect', buffer }] };
    }),
  );
}
