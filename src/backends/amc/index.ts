import type { CheckedProgram, ScheduledPipeline } from '../../ir/scheduled.js';
import { metered } from '../../ir/work-limit.js';
import type { AmcMachine } from '../../isa/amc/machine.js';
import type { AmcManifest } from '../../isa/amc/manifest.js';
import type { Kernel } from '../../isa/amc/program.js';
import { Simplifier } from '../../passes/exprs/simplify.js';
import { assignStates } from '../../passes/funcs/assign-states.js';
import { FUNCS } from '../../passes/funcs/on-device.js';
import { show } from '../../passes/pass-list.js';
import type { RunData } from '../../passes/work/known-data.js';
import { type Compiled, manifestHead, type NamedMachine } from '../build.js';
import { timesOfLaunches } from '../estimate.js';
import { whereDataMatter } from '../floor.js';
import { sumShapes } from '../sum-shapes.js';
import { lowerBound } from './bound.js';
import { buildFuncs } from './builder.js';
import type { AmcOptions } from './bundles/index.js';
import { idleDirectives } from './directives.js';
import { estimateBuild } from './estimate.js';
import { lower } from './lower.js';
import { Arrays } from './memory/arrays.js';
import { usefulFlops } from './useful-flops.js';

export type AmcBuild = Compiled<AmcManifest, Kernel>;

const PARAM_BYTES = 8;

export const compileAmc = metered(build);

function build(program: CheckedProgram, named: NamedMachine<AmcMachine>, options: AmcOptions): AmcBuild {
  const { machine } = named;
  const exprs = new Simplifier();
  const pipeline = lower(program, machine.lanes, exprs, options);
  const assigned = assignStates(pipeline, exprs);
  if (assigned !== pipeline) show(options, 'assign states', () => FUNCS.print(assigned));
  const head = manifestHead('amc', named, program.pipeline);
  const params = head.params.map((param, at) => ({ ...param, address: at * PARAM_BYTES }));
  const regionsOf = ({ funcs }: ScheduledPipeline) =>
    new Map([...program.regions, ...funcs.map((func) => [func.name, func.region] as const)]);
  const arrays = new Arrays(regionsOf(assigned), machine, params.length * PARAM_BYTES);
  const paramAddresses = new Map(params.map((param) => [param.name, param.address]));
  const built = buildFuncs(assigned, machine, { arrays, exprs, paramAddresses }, options);

  const workOn = (data?: RunData) => ({
    usefulFlops: usefulFlops(program, exprs, data),
    bound: lowerBound(program, machine, exprs, data),
  });
  const manifest: AmcManifest = {
    ...head,
    params,
    bytesInUse: arrays.bytesInUse,
    homes: arrays.affinityRanges,
    steps: built.steps,
    loops: built.loops,
    ...workOn(),
  };
  const warnings = [...idleDirectives(program.pipeline.funcs, program.schedule), ...built.warnings];
  const { kernels, hostPrograms } = built.files;
  return {
    manifest,
    kernels,
    hostPrograms,
    warnings,
    probes: built.probes,
    workOn: whereDataMatter(program, workOn),
    estimate: (trips) => estimateBuild(manifest, kernels, timesOfLaunches(manifest.steps, pipeline, trips)),
    roundingChoices: () => ({
      ...sumShapes(program, pipeline.funcs),
      lowered: { pipeline, regions: regionsOf(pipeline) },
    }),
  };
}
