import { encodeKernel } from '../../isa/amc/encode.js';
import { AMC_PARAMETERS, AMC_PRESETS } from '../../isa/amc/machine.js';
import { parseAmcManifest } from '../../isa/amc/manifest-schema.js';
import { printKernel } from '../../isa/amc/print.js';
import { resolveAmcMachine } from '../../isa/amc/resolve.js';
import { listParameters } from '../../isa/resolve-machine.js';
import type { Target } from '../target.js';
import { buildFiles, openManifest, readSteps } from './builds.js';

export const amc: Target = {
  name: 'amc',
  description: "IBM's Active Memory Cube: vector lanes with exposed pipelines, under the vaults of a memory cube.",
  presets: AMC_PRESETS,
  switches: ['pipeline', 'memoryAware'],

  listMachine: ({ machine, set }) => listParameters(AMC_PARAMETERS, resolveAmcMachine(machine, set).machine),

  async compile(program, { machine, set, pipeline = true, memoryAware = true, verify, onPass }) {
    const { compileAmc } = await import('../../backends/amc/index.js');
    const compiled = compileAmc(program, resolveAmcMachine(machine, set), { pipeline, memoryAware, verify, onPass });
    return { ...compiled, files: buildFiles(compiled, program, printKernel, encodeKernel) };
  },

  searchSpace: async () => (await import('../../backends/amc/search-space.js')).AMC_SEARCH_SPACE,

  open(json, readText, options) {
    const { manifest, warnings } = openManifest(json, options, {
      parse: parseAmcManifest,
      resolve: resolveAmcMachine,
      shapeOf: ({ lanes }) => ({ lanes }),
    });
    const { kernels, hostSide } = readSteps(manifest, readText);
    return {
      ...manifest,
      warnings,
      async simulate(bindings, supervision) {
        const { simulateAmc } = await import('../../runtime-sim/amc/index.js');
        return simulateAmc(manifest, kernels, { ...hostSide(bindings), ...supervision });
      },
    };
  },
};
