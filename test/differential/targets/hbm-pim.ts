import type { CompileOptions } from '../../../src/index.js';
import { writeAffineProgram } from '../affine-program/index.js';
import type { Choices } from '../choices.js';
import type { TargetProfile } from '../profile.js';
import type { LoopNest } from '../schedule/loop-nest.js';

function scheduleLoops(choices: Choices, nest: LoopNest): void {
  if (choices.chance('reordered', 0.25)) nest.reorderSomehow(choices.part('reorder'));
  const free = nest.loops.filter((loop) => !loop.isOrdered);
  const vector = choices.chance('vectorized', 0.5) ? choices.pick('lanes', free) : undefined;
  if (choices.chance('unrolled', 0.35))
    nest.write('unroll', choices.pick('group', nest.loops), choices.int('vectors', 1, 8));
  if (vector) nest.mark('vectorize', vector);
  for (const [i, loop] of free.entries()) {
    if (loop !== vector && choices.chance(`parallel ${i}`, 0.25)) nest.mark('parallel', loop);
  }
}

function machine(choices: Choices): Pick<CompileOptions, 'machine' | 'set'> {
  const set: Record<string, number | boolean> = {
    channels: choices.chance('full', 0.1) ? 64 : choices.int('channels', 1, 5),
  };
  if (choices.chance('few registers', 0.2)) set.grfEntries = choices.pick('registers', [4, 2]);
  if (choices.chance('a row for each parity', 0.25)) {
    set.sharedRow = false;
    set['controller.opensAhead'] = choices.chance('opens ahead', 0.5);
  }
  if (choices.chance('unaligned moves', 0.15)) set.alignedMoves = false;
  if (choices.chance('one index', 0.15)) set.twoMacIndices = false;
  if (choices.chance('other rows', 0.15)) set['dram.columns'] = choices.pick('columns', [8, 16, 64, 256]);
  return {
    machine: choices.weighted('preset', {
      'hbm-pim': 3,
      'hbm-pim-2x': 1,
      'hbm-pim-2ba': 1,
      'hbm-pim-srw': 1,
      'hbm-pim-strict': 1,
    }),
    set,
  };
}

export const hbmPim: TargetProfile = {
  target: 'hbm-pim',
  writeProgram: writeAffineProgram,
  hasComputeAt: false,
  scheduleLoops,
  machine,
  switches: (choices) => ({
    ordering: choices.weighted('ordering', { orderlight: 3, fence: 2, 'in-order': 1 }),
    seed: choices.int('seed', 0, 99),
  }),
  refusals: {},
};
