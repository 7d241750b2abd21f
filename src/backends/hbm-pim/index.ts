import { iterationsOf } from '../../ir/iterations.js';
import { attachSchedule, type CheckedProgram, isOnHost, type ScheduledPipeline } from '../../ir/scheduled.js';
import { metered } from '../../ir/work-limit.js';
import type { AdditionOrders } from '../../isa/addition-orders.js';
import type { HbmPimMachine } from '../../isa/hbm-pim/machine.js';
import type { HbmPimManifest } from '../../isa/hbm-pim/manifest.js';
import type { Kernel, Ordering } from '../../isa/hbm-pim/program.js';
import { Simplifier } from '../../passes/exprs/simplify.js';
import { type PassHooks, show } from '../../passes/pass-list.js';
import type { Diagnostic } from '../../support/diagnostic.js';
import { type Compiled, manifestHead, type NamedMachine } from '../build.js';
import { estimateByStage, timesOfLaunches, withRefresh } from '../estimate.js';
import { idleTiling, onePerPlace } from '../idle-directives.js';
import { lowerBound, streamedBy } from './bound.js';
import { buildStages } from './builder.js';
import { lower } from './lower.js';
import { cyclesOf } from './plan/plan.js';
import { printTiling } from './print.js';
import { sumOrders } from './sum-orders.js';
import { verifyOrdering } from './verify-ordering.js';

export { funcCheck } from './func-check.js';

export type HbmPimBuild = Compiled<HbmPimManifest, Kernel>;

export interface HbmPimOptions extends PassHooks {
  readonly ordering: Ordering;
}

export const compileHbmPim = metered(build);

function build(program: CheckedProgram, named: NamedMachine<HbmPimMachine>, options: HbmPimOptions): HbmPimBuild {
  const { machine } = named;
  const { ordering } = options;
  const pipeline = attachSchedule(program);
  const regions = new Map(program.regions);
  const exprs = new Simplifier();
  const stages = lower(pipeline, regions, exprs, options);
  const target = { machine, ordering };
  const { steps, plans, probes, files } = buildStages(pipeline, regions, stages, target);
  show(options, 'tile', () => plans.map(({ stage, tiling }) => `${stage.name}: ${printTiling(tiling)}`).join('\n'));

  const manifest: HbmPimManifest = {
    ...manifestHead('hbm-pim', named, program.pipeline),
    ordering,
    steps,
    ...streamedBy(plans),
    bound: lowerBound(pipeline, plans, machine),
  };
  const { kernels, hostPrograms } = files;
  if (options.verify) for (const kernel of kernels.values()) verifyOrdering(kernel, machine, ordering);
  const estimate: HbmPimBuild['estimate'] = (trips) => {
    const times = timesOfLaunches(steps, pipeline, trips);
    return estimateByStage(
      plans.map((plan, at) => [plan.stage.name, times[at] * withRefresh(cyclesOf(plan, target), machine.dram)]),
    );
  };
  const roundingChoices = (ran: AdditionOrders) => ({
    orders: sumOrders(program.pipeline, plans, ran, exprs),
    asWritten: new Set(iterationsOf(pipeline).flatMap(({ until }) => until ?? [])),
  });
  return { manifest, kernels, hostPrograms, warnings: idleDirectives(pipeline), probes, estimate, roundingChoices };
}

const idleDirectives = ({ funcs }: ScheduledPipeline): Diagnostic[] =>
  onePerPlace(
    funcs
      .filter((func) => !isOnHost(func))
      .flatMap(({ stages }) => stages.flatMap((stage) => (stage ? idleTiling(stage, 'hbm-pim') : []))),
  );
