import { attachSchedule, type ScheduledPipeline } from '../../ir/scheduled.js';
import type { HbmPimMachine } from '../../isa/hbm-pim/machine.js';
import type { HbmPimManifest } from '../../isa/hbm-pim/manifest.js';
import type { Kernel, Ordering } from '../../isa/hbm-pim/program.js';
import { Simplifier } from '../../passes/exprs/simplify.js';
import type { Diagnostic } from '../../support/diagnostic.js';
import { type Compiled, signaturesOf } from '../build.js';
import type { CheckedProgram } from '../checked-program.js';
import { estimateByStage, withRefresh } from '../estimate.js';
import { idleTiling, onePerPlace } from '../idle-directives.js';
import { lowerBound, streamedBy } from './bound.js';
import { Builder } from './builder.js';
import { cyclesOf } from './plan/plan.js';
import { printStages, printTiling } from './print.js';
import { toUnitArithmetic } from './stages/arithmetic.js';
import { fuseStages } from './stages/fuse.js';
import { cutIntoStages, type Stage } from './stages/stages.js';

export type HbmPimBuild = Compiled<HbmPimManifest, Kernel>;

export interface HbmPimOptions {
  readonly ordering: Ordering;
  readonly verify?: boolean;
  readonly onPass?: (pass: string, print: () => string) => void;
}

export function compileHbmPim(
  program: CheckedProgram,
  { name, machine }: { readonly name: string; readonly machine: HbmPimMachine },
  { ordering, onPass }: HbmPimOptions,
): HbmPimBuild {
  const exprs = new Simplifier();
  const pipeline = attachSchedule(program.pipeline, program.schedule, program.regions);
  const regions = new Map(program.regions);
  const after = (pass: string, changed: Stage[]): Stage[] => {
    onPass?.(pass, () => printStages(changed));
    return changed;
  };
  const lower = toUnitArithmetic(exprs);
  const lowered = (stage: Stage): Stage =>
    stage.kind === 'host'
      ? stage
      : { ...stage, results: stage.results.map((result) => ({ ...result, value: lower(result.value) })) };

  let stages = after('cut into stages', cutIntoStages(pipeline, regions, exprs));
  stages = after('fuse', fuseStages(stages, exprs));
  stages = after('unit arithmetic', stages.map(lowered));
  const builder = new Builder(pipeline, regions, stages, { machine, ordering });
  onPass?.('tile', () => builder.plans.map(({ stage, tiling }) => `${stage.name}: ${printTiling(tiling)}`).join('\n'));

  const manifest: HbmPimManifest = {
    formatVersion: 1,
    target: 'hbm-pim',
    machineName: name,
    machine,
    ordering,
    ...signaturesOf(program.pipeline),
    params: pipeline.params.map(({ span: _, ...param }) => param),
    steps: builder.steps,
    streamed: streamedBy(builder.plans),
    bound: lowerBound(builder.plans, machine),
  };
  const { plans, kernels, hostPrograms } = builder;
  const estimate = () =>
    estimateByStage(
      plans.map((plan) => [plan.stage.name, withRefresh(cyclesOf(plan, { machine, ordering }), machine.dram)]),
    );
  return { manifest, kernels, hostPrograms, warnings: idleDirectives(pipeline), estimate };
}

const idleDirectives = ({ funcs }: ScheduledPipeline): Diagnostic[] =>
  onePerPlace(
    funcs
      .filter(({ placement }) => placement?.kind !== 'host')
      .flatMap(({ stages }) => stages.flatMap((stage) => (stage ? idleTiling(stage, 'hbm-pim') : []))),
  );
