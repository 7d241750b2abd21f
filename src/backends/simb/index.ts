import { outputArrayName } from '../../isa/arrays.js';
import type { HostProgram } from '../../isa/host/program.js';
import { INSTRUCTION_BYTES, VECTOR_BYTES } from '../../isa/simb/instructions.js';
import { type SimbMachine, vaultCount } from '../../isa/simb/machine.js';
import type { SimbManifest, Step } from '../../isa/simb/manifest.js';
import type { Kernel } from '../../isa/simb/program.js';
import { Simplifier } from '../../passes/exprs/simplify.js';
import { refuse } from '../../support/diagnostic.js';
import { upTo } from '../../support/integers.js';
import { present } from '../../support/invariant.js';
import { type Compiled, signaturesOf } from '../build.js';
import type { CheckedProgram } from '../checked-program.js';
import { estimateByStage, withRefresh } from '../estimate.js';
import { compileHostStage } from '../host/index.js';
import { lowerBound } from './bound.js';
import { TooLarge } from './capacity.js';
import { explainTooLarge } from './explain.js';
import { type GenerateOptions, Generator, type NamedKernel } from './generate.js';
import { bufferLayout } from './layout.js';
import { lower } from './lower.js';
import { vaultsHolding } from './plan/grid.js';
import { type Plan, storagesOf } from './plan/steps.js';

export type SimbBuild = Compiled<SimbManifest, Kernel>;

interface NamedMachine {
  readonly name: string;
  readonly machine: SimbMachine;
}

const LARGEST_BLOCK = 2400;

export function compileSimb(program: CheckedProgram, machine: NamedMachine, options: GenerateOptions): SimbBuild {
  try {
    return buildToFit(program, machine, options);
  } catch (error) {
    if (!(error instanceof TooLarge)) throw error;
    if (options.terse) refuse(error.message, { span: error.span });
    const quiet = { ...options, onPass: undefined, verify: false };
    return explainTooLarge(error, program, (changed) => buildToFit(changed, machine, quiet));
  }
}

/** Unrolls less until the code fits the VSM. */
function buildToFit(program: CheckedProgram, machine: NamedMachine, options: GenerateOptions): SimbBuild {
  // Remainders can make four copies of a block.
  let blockSize = Math.min(LARGEST_BLOCK, machine.machine.vsmBytes / INSTRUCTION_BYTES / 6);
  for (; ; blockSize = blockSize > 64 ? blockSize / 4 : 0) {
    try {
      return build(program, machine, blockSize, options);
    } catch (error) {
      if (!(error instanceof TooLarge && error.memory === 'vsm' && blockSize > 0)) throw error;
    }
  }
}

function build(
  program: CheckedProgram,
  { name, machine }: NamedMachine,
  blockSize: number,
  options: GenerateOptions,
): SimbBuild {
  const exprs = new Simplifier();
  const { pipeline, regions, plan, warnings } = lower(program, machine, blockSize, exprs, options);
  const params = pipeline.params.map(({ span: _, ...param }, i) => ({ ...param, vsmAddress: i * VECTOR_BYTES }));
  const generator = new Generator(
    plan,
    machine,
    new Map(params.map((param) => [param.name, param.vsmAddress])),
    options,
  );
  const types = new Map([...pipeline.inputs, ...pipeline.funcs].map((array) => [array.name, array.type]));
  const kernels = new Map<string, Kernel>();
  const hostPrograms = new Map<string, HostProgram>();
  const launches: NamedKernel[] = [];

  const steps = plan.steps.flatMap((step): Step | Step[] => {
    if (step.kind === 'exchange' || step.kind === 'compute') {
      return generator.kernelsOf(step).map((launch) => {
        const { name: file, stage, kernel } = launch;
        launches.push(launch);
        kernels.set(file, kernel);
        return { kind: 'kernel', kernel: file, stage };
      });
    }
    if (step.kind === 'host') {
      const file = generator.files.take(step.func.name);
      hostPrograms.set(file, compileHostStage(step.func, pipeline, regions));
      return { kind: 'host', program: file, stage: step.func.name };
    }
    const { home } = step;
    const type = present(types.get(home.name), home.name);
    if (step.kind === 'output') {
      const { extents } = present(
        pipeline.outputs.find((output) => output.name === home.name),
        home.name,
      );
      return { kind: 'collect', buffer: bufferLayout(home, outputArrayName(home.name), type, extents) };
    }
    const buffer = bufferLayout(home, home.name, type);
    return {
      kind: step.kind,
      buffer: step.kind === 'place' && home.tiling.replicated ? { ...buffer, broadcast: true } : buffer,
    };
  });

  const manifest: SimbManifest = {
    formatVersion: 1,
    target: 'simb',
    machineName: name,
    machine,
    ...signaturesOf(program.pipeline),
    params,
    bankBytesInUse: bankBytesInUse(plan, machine),
    steps,
    bound: lowerBound(program, machine, exprs),
  };
  const estimate = () =>
    estimateByStage(launches.map((launch) => [launch.stage, withRefresh(launch.estimate(), machine.dram)]));
  return { manifest, kernels, hostPrograms, warnings, estimate };
}

/** For each vault, how far the arrays that it surely holds reach without a gap. */
function bankBytesInUse(plan: Plan, machine: SimbMachine): number[] {
  const stretches = plan.steps.flatMap((step) => {
    const tiling = step.kind === 'compute' ? step.nest.domain : step.kind === 'place' ? step.home.tiling : undefined;
    if (!tiling) return [];
    const vaults = new Set(vaultsHolding(tiling));
    const held =
      step.kind === 'compute' && step.nest.fetched.size > 0 ? storagesOf(step).slice(0, 1) : storagesOf(step);
    return [...new Set(held)].map(({ allocation: { address, below, above } }) => ({
      vaults,
      from: address + below,
      to: address + above,
    }));
  });
  stretches.sort((a, b) => a.from - b.from);
  return upTo(vaultCount(machine)).map((vault) =>
    stretches.reduce(
      (reached, { vaults, from, to }) =>
        vaults.has(vault) && from <= reached + machine.dram.rowBytes ? Math.max(reached, to) : reached,
      0,
    ),
  );
}
