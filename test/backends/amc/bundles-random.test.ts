import { expect, test } from 'vitest';
import { firstDifference, type Setup } from './bundles/execute.js';
import { randomKernel } from './bundles/random-kernel.js';

const ROOMY = { bufferBundles: 8192 };
const SETUPS: Record<string, Setup> = {
  pipelined: { set: ROOMY },
  'list-scheduled': { set: ROOMY, pipeline: false },
  'unaware of memory': { set: ROOMY, memoryAware: false },
  'with the fewest registers and ports': {
    set: { ...ROOMY, vectorRegisters: 4, maskRegisters: 1, scalarRegisters: 8, vectorPorts: 3 },
  },
  'with few registers and odd pipelines': {
    set: { ...ROOMY, vectorRegisters: 7, maskRegisters: 2, scalarRegisters: 10, integerLatency: 9, floatLatency: 2 },
  },
};
const SEEDS = 6;

test.for(Object.keys(SETUPS).map((name, n) => [name, n * SEEDS] as const))(
  'random kernels run right %s',
  ([name, first]) => {
    for (let seed = first; seed < first + SEEDS; seed++) {
      const { nodes, bytes } = randomKernel(seed);
      expect(firstDifference(nodes, bytes, SETUPS[name]), `seed ${seed}`).toBe(-1);
    }
  },
);
