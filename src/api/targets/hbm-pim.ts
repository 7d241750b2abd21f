import { encodeKernel } from '../../isa/hbm-pim/encode.js';
import { HBM_PIM_PARAMETERS, HBM_PIM_PRESETS } from '../../isa/hbm-pim/machine.js';
import { parseHbmPimManifest } from '../../isa/hbm-pim/manifest-schema.js';
import { printKernel } from '../../isa/hbm-pim/print.js';
import { ORDERINGS } from '../../isa/hbm-pim/program.js';
import { resolveHbmPimMachine } from '../../isa/hbm-pim/resolve.js';
import { listParameters } from '../../isa/resolve-machine.js';
import { refuse } from '../../support/diagnostic.js';
import type { Target } from '../target.js';
import { buildFiles, openManifest, readSteps } from './builds.js';

export const hbmPim: Target = {
  name: 'hbm-pim',
  description: "Samsung's HBM-PIM: f16 units between the banks, stepped by the host's column commands.",
  presets: HBM_PIM_PRESETS,
  switches: ['ordering'],

  listMachine: ({ machine, set }) => listParameters(HBM_PIM_PARAMETERS, resolveHbmPimMachine(machine, set).machine),

  async compile(program, { machine, set, ordering = 'orderlight', verify, onPass }) {
    if (!ORDERINGS.includes(ordering)) refuse(`\`ordering\` is one of ${ORDERINGS.join(', ')}, not \`${ordering}\``);
    const { compileHbmPim } = await import('../../backends/hbm-pim/index.js');
    const compiled = compileHbmPim(program, resolveHbmPimMachine(machine, set), { ordering, verify, onPass });
    return { ...compiled, files: buildFiles(compiled, program, printKernel, encodeKernel) };
  },

  async searchSpace({ machine, set }) {
    const { hbmPimSearchSpace } = await import('../../backends/hbm-pim/search-space.js');
    return hbmPimSearchSpace(resolveHbmPimMachine(machine, set).machine);
  },

  open(json, readText, options) {
    const { manifest, warnings } = openManifest(json, options, {
      parse: parseHbmPimManifest,
      resolve: resolveHbmPimMachine,
      shapeOf: ({ channels, units, grfEntries }) => ({ channels, units, grfEntries }),
    });
    const { kernels, hostSide } = readSteps(manifest, readText);
    return {
      ...manifest,
      warnings,
      async simulate(bindings, supervision) {
        const { simulateHbmPim } = await import('../../runtime-sim/hbm-pim/index.js');
        const { seed } = bindings.random;
        return simulateHbmPim(manifest, kernels, { ...hostSide(bindings), seed, ...supervision });
      },
    };
  },
};
