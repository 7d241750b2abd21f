import { encodeKernel } from '../../isa/hbm-pim/encode.js';
import { parseHbmPimManifest } from '../../isa/hbm-pim/parse-manifest.js';
import { printKernel } from '../../isa/hbm-pim/print.js';
import { ORDERINGS, type Ordering } from '../../isa/hbm-pim/program.js';
import { HBM_PIM_FAMILY } from '../../isa/hbm-pim/resolve.js';
import { hbmPimFootprint } from '../../runtime-sim/hbm-pim/footprint.js';
import type { HbmPimMetrics } from '../../runtime-sim/hbm-pim/metrics.js';
import { heapBytes } from '../../support/platform.js';
import { defineTarget } from '../define.js';
import { type OptionTable, oneOf } from '../options.js';
import { HBM_PIM_METRICS } from './metrics.js';

export interface HbmPimFields {
  readonly options: { readonly ordering?: Ordering };
  readonly metrics: HbmPimMetrics;
}

const options: OptionTable<HbmPimFields['options']> = {
  ordering: oneOf('how commands are kept in order', ORDERINGS, 'orderlight'),
};

export const hbmPim = defineTarget({
  family: HBM_PIM_FAMILY,
  description: "Samsung's HBM-PIM: f16 units between the banks, stepped by the host's column commands.",
  types: ['f16'],
  real: 'f16',
  options,
  steps: 'commands in a kernel (4 million)',
  metrics: HBM_PIM_METRICS,
  laidOutOver: ['channels', 'units', 'grfEntries', 'twoMacIndices'],
  printKernel,
  encodeKernel,
  parseManifest: parseHbmPimManifest,
  footprint: hbmPimFootprint,

  compile: async (...args) => (await import('../../backends/hbm-pim/index.js')).compileHbmPim(...args),
  funcCheck: async (program) => (await import('../../backends/hbm-pim/index.js')).funcCheck(program),
  searchSpace: async (machine) => (await import('../../backends/hbm-pim/search-space.js')).hbmPimSearchSpace(machine),
  async simulator() {
    const { simulateHbmPim } = await import('../../runtime-sim/hbm-pim/index.js');
    return (manifest, kernels, session) => simulateHbmPim(manifest, kernels, { ...session, heapBytes });
  },
  guide: async () => (await import('./guide.js')).HBM_PIM_GUIDE,
});
