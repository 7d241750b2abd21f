import type { FileContent } from '../../io/files.js';
import { parseJson } from '../../io/json.js';
import { parseHostProgram } from '../../isa/host/program-schema.js';
import { listParameters } from '../../isa/resolve-machine.js';
import { encodeKernel } from '../../isa/simb/encode.js';
import { SIMB_PARAMETERS, SIMB_PRESETS } from '../../isa/simb/machine.js';
import type { SimbManifest } from '../../isa/simb/manifest.js';
import { parseSimbManifest } from '../../isa/simb/manifest-schema.js';
import { printKernel } from '../../isa/simb/print.js';
import { resolveSimbMachine } from '../../isa/simb/resolve.js';
import { runHostProgram } from '../../runtime-sim/host/index.js';
import { type Diagnostic, refuse } from '../../support/diagnostic.js';
import { present } from '../../support/invariant.js';
import { printSourceMap } from '../source-map.js';
import type { Target } from '../target.js';
import type { MachineOptions } from '../types.js';

export const simb: Target = {
  name: 'simb',
  description: "iPIM's single-instruction, multiple-bank machine: a SIMD engine beside each DRAM bank.",
  presets: SIMB_PRESETS,

  listMachine: ({ machine, set }) => listParameters(SIMB_PARAMETERS, resolveSimbMachine(machine, set).machine),

  async compile(program, { machine, set, regalloc = 'max', reorder = true, memoryOrder = true, verify, onPass }) {
    if (regalloc !== 'min' && regalloc !== 'max') refuse(`\`regalloc\` is \`min\` or \`max\`, not \`${regalloc}\``);
    const { compileSimb } = await import('../../backends/simb/index.js');
    const options = { regalloc, reorder, memoryOrder, verify, onPass };
    const { manifest, kernels, hostPrograms, warnings } = compileSimb(
      program,
      resolveSimbMachine(machine, set),
      options,
    );

    const files = new Map<string, () => FileContent>();
    for (const [name, kernel] of kernels) {
      const { text, spans } = printKernel(kernel);
      files.set(`${name}.asm`, () => text);
      files.set(`${name}.asm.map`, () => printSourceMap(`${name}.asm`, spans, program.sources));
      files.set(`${name}.bin`, () => encodeKernel(kernel));
    }
    for (const [name, host] of hostPrograms) files.set(`${name}.host.json`, () => `${JSON.stringify(host, null, 1)}\n`);
    return { manifest, files, warnings };
  },

  open(json, readText, options) {
    const { manifest, warnings } = withMachine(parseSimbManifest(json), options);
    const kernels = new Map(
      manifest.steps.flatMap((step) => (step.kind === 'kernel' ? [[step.kernel, readText(`${step.kernel}.asm`)]] : [])),
    );
    const readHost = (file: string) => parseHostProgram(parseJson(readText(file), file), file);
    const hostPrograms = new Map(
      manifest.steps.flatMap((step) =>
        step.kind === 'host' ? [[step.program, readHost(`${step.program}.host.json`)]] : [],
      ),
    );
    return {
      ...manifest,
      warnings,
      async simulate({ inputs, params }, onProgress, maxSteps) {
        const { simulateSimb } = await import('../../runtime-sim/simb/index.js');
        return simulateSimb(manifest, kernels, {
          inputs,
          params,
          onProgress,
          maxSteps,
          runHost: (name, arrays) =>
            runHostProgram(present(hostPrograms.get(name), name), arrays, params, manifest.machine.host),
        });
      },
    };
  },
};

/** A build's data are laid out over these. */
const SHAPE = ['cubes', 'vaults', 'groups', 'pes'] as const;

/** The build, on the machine that the options make of its own. */
function withMachine(
  manifest: SimbManifest,
  options: MachineOptions,
): { manifest: SimbManifest; warnings: Diagnostic[] } {
  if (options.machine === undefined && Object.keys(options.set ?? {}).length === 0) return { manifest, warnings: [] };
  const { name, machine } = resolveSimbMachine(
    options.machine ?? { ...manifest.machine, name: manifest.machineName },
    options.set,
  );
  if (JSON.stringify(machine) === JSON.stringify(manifest.machine)) return { manifest, warnings: [] };
  const changed = SHAPE.find((key) => machine[key] !== manifest.machine[key]);
  if (changed) {
    refuse(`the build is laid out for \`${changed}\` = ${manifest.machine[changed]}, not ${machine[changed]}`, {
      help: 'compile the program again for that machine',
    });
  }
  const message =
    'the build was compiled for another machine: its code is tuned for that one, and its floor is of that one';
  return {
    manifest: parseSimbManifest({ ...manifest, machineName: name, machine }),
    warnings: [{ severity: 'warning', message }],
  };
}
