import { listParameters } from '../../isa/resolve-machine.js';
import { encodeKernel } from '../../isa/simb/encode.js';
import { SIMB_PARAMETERS, SIMB_PRESETS } from '../../isa/simb/machine.js';
import { parseSimbManifest } from '../../isa/simb/manifest-schema.js';
import { printKernel } from '../../isa/simb/print.js';
import { resolveSimbMachine } from '../../isa/simb/resolve.js';
import { refuse } from '../../support/diagnostic.js';
import type { Target } from '../target.js';
import { buildFiles, openManifest, readSteps } from './builds.js';

export const simb: Target = {
  name: 'simb',
  description: "iPIM's single-instruction, multiple-bank machine: a SIMD engine beside each DRAM bank.",
  presets: SIMB_PRESETS,
  switches: ['regalloc', 'reorder', 'memoryOrder'],

  listMachine: ({ machine, set }) => listParameters(SIMB_PARAMETERS, resolveSimbMachine(machine, set).machine),

  async compile(
    program,
    { machine, set, regalloc = 'max', reorder = true, memoryOrder = true, verify, onPass, terse },
  ) {
    if (regalloc !== 'min' && regalloc !== 'max') refuse(`\`regalloc\` is \`min\` or \`max\`, not \`${regalloc}\``);
    const { compileSimb } = await import('../../backends/simb/index.js');
    const options = { regalloc, reorder, memoryOrder, verify, onPass, terse };
    const compiled = compileSimb(program, resolveSimbMachine(machine, set), options);
    return { ...compiled, files: buildFiles(compiled, program, printKernel, encodeKernel) };
  },

  async searchSpace({ machine, set }) {
    const { simbSearchSpace } = await import('../../backends/simb/search-space.js');
    return simbSearchSpace(resolveSimbMachine(machine, set).machine);
  },

  open(json, readText, options) {
    const { manifest, warnings } = openManifest(json, options, {
      parse: parseSimbManifest,
      resolve: resolveSimbMachine,
      shapeOf: ({ cubes, vaults, groups, pes }) => ({ cubes, vaults, groups, pes }),
    });
    const { kernels, hostSide } = readSteps(manifest, readText);
    return {
      ...manifest,
      warnings,
      async simulate(bindings, supervision) {
        const { simulateSimb } = await import('../../runtime-sim/simb/index.js');
        return simulateSimb(manifest, kernels, { ...hostSide(bindings), ...supervision });
      },
    };
  },
};
