import type { CheckedProgram } from '../../ir/scheduled.js';
import { metered } from '../../ir/work-limit.js';
import { outputArrayName } from '../../isa/arrays.js';
import { INSTRUCTION_BYTES, VECTOR_BYTES } from '../../isa/simb/instructions.js';
import type { SimbMachine } from '../../isa/simb/machine.js';
import type { SimbManifest, Step } from '../../isa/simb/manifest.js';
import type { Kernel } from '../../isa/simb/program.js';
import { Simplifier } from '../../passes/exprs/simplify.js';
import { refuse } from '../../support/diagnostic.js';
import { present } from '../../support/invariant.js';
import { mapOrRefuseAll } from '../../support/unsupported.js';
import { type Compiled, manifestHead, type NamedMachine } from '../build.js';
import { estimateByStage, timesOfLaunches, withRefresh } from '../estimate.js';
import { whereDataMatter } from '../floor.js';
import { sumShapes } from '../sum-shapes.js';
import { lowerBound } from './bound.js';
import { TooLarge } from './capacity.js';
import { explainTooLarge } from './explain.js';
import { type GenerateOptions, Generator, type NamedKernel } from './generate.js';
import { bufferLayout, transposedAmong } from './layout.js';
import { lower } from './lower.js';
import { bankBytesInUse } from './plan/bank-space.js';
import type { PlannedStep } from './plan/kernel-plan.js';
import { depthOfPartial } from './plan/reduction-trees.js';
import { probesOf } from './probes.js';

type NamedSimb = NamedMachine<SimbMachine>;
export type SimbBuild = Compiled<SimbManifest, Kernel>;

/** Instructions in an unrolled block. Remainders can make four copies of one, so the VSM must hold several. */
const BLOCK = { max: 2400, min: 64, inVsm: 6, shrink: 4 };

export const compileSimb = metered(buildOrExplain);

function buildOrExplain(program: CheckedProgram, machine: NamedSimb, options: GenerateOptions): SimbBuild {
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
function buildToFit(program: CheckedProgram, machine: NamedSimb, options: GenerateOptions): SimbBuild {
  let blockSize = Math.min(BLOCK.max, machine.machine.vsmBytes / INSTRUCTION_BYTES / BLOCK.inVsm);
  for (; ; blockSize = blockSize > BLOCK.min ? blockSize / BLOCK.shrink : 0) {
    try {
      return build(program, machine, blockSize, options);
    } catch (error) {
      if (!(error instanceof TooLarge && error.memory === 'vsm' && blockSize > 0)) throw error;
    }
  }
}

function build(program: CheckedProgram, named: NamedSimb, blockSize: number, options: GenerateOptions): SimbBuild {
  const { machine } = named;
  const exprs = new Simplifier();
  const { pipeline, regions, layouts, plan, warnings } = lower(program, machine, blockSize, exprs, options);
  const head = manifestHead('simb', named, program.pipeline);
  const params = head.params.map((param, i) => ({ ...param, vsmAddress: i * VECTOR_BYTES }));
  const paramAddresses = new Map(params.map((param) => [param.name, param.vsmAddress]));
  const generator = new Generator(plan, machine, paramAddresses, options);
  const types = new Map([...pipeline.inputs, ...pipeline.funcs].map((array) => [array.name, array.type]));
  const outputExtents = new Map(pipeline.outputs.map(({ name, extents }) => [name, extents]));

  const launches: NamedKernel[] = [];
  const isTransposed = transposedAmong(plan.steps.flatMap((step) => ('tileStorage' in step ? step.tileStorage : [])));
  const funcOf = (step: PlannedStep) => (step.kind === 'compute' ? step.nest.func.origin : undefined);
  const steps = mapOrRefuseAll(plan.steps, funcOf, (step): Step | Step[] => {
    if (step.kind === 'control') return step.step;
    if (step.kind === 'exchange' || step.kind === 'compute') {
      return generator.kernelsOf(step).map((launch) => {
        launches.push(launch);
        return { kind: 'kernel', kernel: launch.name, stage: launch.stage };
      });
    }
    if (step.kind === 'host') return generator.files.addHostStage(step.func, pipeline, regions);
    const { tileStorage } = step;
    const { name } = tileStorage;
    const type = present(types.get(name), name);
    const marks = isTransposed(tileStorage) && { transposed: true };
    if (step.kind === 'output') {
      const buffer = bufferLayout(tileStorage, outputArrayName(name), type, present(outputExtents.get(name), name));
      return { kind: 'collect', buffer, ...marks };
    }
    const broadcast = step.kind === 'place' && tileStorage.tiling.replicated && { broadcast: true };
    return { kind: step.kind, buffer: { ...bufferLayout(tileStorage, name, type), ...broadcast }, ...marks };
  }).flat();

  const manifest: SimbManifest = {
    ...head,
    params,
    bankBytesInUse: bankBytesInUse(plan, machine),
    steps,
    bound: lowerBound(program, machine, exprs),
  };
  const workOn = whereDataMatter(program, (data) => ({ bound: lowerBound(program, machine, exprs, data) }));
  const estimate: SimbBuild['estimate'] = (trips) => {
    const times = timesOfLaunches(steps, pipeline, trips);
    return estimateByStage(
      launches.map((launch, at) => [launch.stage, withRefresh(times[at] * launch.estimate(), machine.dram)]),
    );
  };
  const { kernels, hostPrograms } = generator.files;
  const roundingChoices = () => sumShapes(program, pipeline.funcs, (func) => depthOfPartial(func, layouts));
  return {
    manifest,
    kernels,
    hostPrograms,
    warnings,
    probes: probesOf(pipeline, plan),
    workOn,
    estimate,
    roundingChoices,
  };
}
