/** The passes from an algorithm and its schedule to a plan of kernels, in order. */

import { hasDynamicLoops } from '../../ir/domain.js';
import { iterationsOf } from '../../ir/iterations.js';
import { printLoops } from '../../ir/print-loops.js';
import { attachSchedule, type CheckedProgram, isOnHost, type ScheduledPipeline } from '../../ir/scheduled.js';
import { LANES } from '../../isa/simb/instructions.js';
import { peCount, type SimbMachine } from '../../isa/simb/machine.js';
import { SIMB_TYPES } from '../../isa/simb/resolve.js';
import { valueBounds } from '../../passes/analysis/value-bounds.js';
import type { Simplifier } from '../../passes/exprs/simplify.js';
import { assignStates } from '../../passes/funcs/assign-states.js';
import { limitTrips } from '../../passes/funcs/limit-trips.js';
import { lowerReductions } from '../../passes/funcs/lower-reductions.js';
import { checkTypes, eachExpr, eachFunc, FUNCS } from '../../passes/funcs/on-device.js';
import { purifyUpdates } from '../../passes/funcs/purify-updates.js';
import { expandMath } from '../../passes/math/expand-math.js';
import { type Form, type Pass, type PassHooks, runPasses, show } from '../../passes/pass-list.js';
import { balanceRows } from '../../passes/sparse/balance-rows.js';
import { sortScatters } from '../../passes/sparse/sort-scatters.js';
import { type Diagnostic, refuse } from '../../support/diagnostic.js';
import type { ScalarType } from '../../support/scalar-type.js';
import type { Planning } from './nest/context.js';
import { Arrays } from './plan/arrays.js';
import { distribute } from './plan/distribute.js';
import { buildFlowGraph } from './plan/flow-graph.js';
import { inlineFuncs } from './plan/inlining.js';
import { printLayouts } from './plan/print-layouts.js';
import { addReductionTrees } from './plan/reduction-trees.js';
import { planSteps } from './plan/steps.js';
import { storageOrder } from './plan/storage.js';
import { type DevicePipeline, splitVersions } from './plan/versions.js';
import { introduceViews } from './plan/views.js';

/** Partial results and views are arrays that no Func defines in full, so these cannot be tidied or verified. */
const DEVICE_FUNCS: Form<DevicePipeline> = { print: FUNCS.print };

export function lower(
  program: CheckedProgram,
  machine: SimbMachine,
  blockSize: number,
  exprs: Simplifier,
  hooks: PassHooks,
) {
  const arrays = new Arrays(valueBounds(program.pipeline, program.regions));
  for (const [name, box] of program.regions) arrays.regions.set(name, box);

  const funcs = runPasses(FUNCS, attachSchedule(program), hooks, [
    ['simplify', eachExpr(exprs.simplify)],
    ...(program.pipeline.funcs.some(hasDynamicLoops) ? dynamicPasses(machine, arrays, exprs) : []),
    ['lower reductions', (pipeline) => lowerReductions(pipeline, exprs)],
    ['purify updates', eachFunc((func) => purifyUpdates(func, exprs))],
    ['inline', (pipeline) => inlineFuncs(pipeline, arrays, machine, blockSize, exprs)],
    ['check types', checkTypes(SIMB_TYPES, noSuchType)],
    // After inlining, whose cost model would only be slowed by the long sequences.
    ['expand math', eachExpr(expandMath(exprs))],
  ]);
  const states: Pass<DevicePipeline> = ['assign states', (pipeline) => assignStates(pipeline, exprs)];
  const pipeline = runPasses(DEVICE_FUNCS, funcs, hooks, [
    ['split versions', (pipeline) => splitVersions(pipeline, machine, exprs)],
    ...(iterationsOf(funcs).length > 0 ? [states] : []),
    ['introduce views', (pipeline) => introduceViews(pipeline, arrays, exprs)],
  ]);

  const graph = buildFlowGraph(pipeline, arrays, machine, exprs);
  const tilings = distribute(graph, machine);
  const { layouts, pipeline: complete } = addReductionTrees(pipeline, tilings, arrays, exprs);
  show(hooks, 'distribute', () => printLayouts(layouts.arrays));

  const orderOf = (name: string): number[] =>
    storageOrder(arrays.regionOf(name), tilings.get(name), graph.gathered.get(name));
  const warnings: Diagnostic[] = [];
  const planning: Planning = {
    machine,
    exprs,
    arrays,
    layouts,
    inputs: complete.inputs,
    funcs: complete.funcs,
    orderOf,
    blockSize,
    warnings,
  };
  const plan = planSteps(complete, planning);
  show(hooks, 'build loops', () =>
    plan.steps.flatMap((step) => (step.kind === 'compute' ? printLoops(step.nest.stmts) : [])).join('\n'),
  );
  return { pipeline: complete, regions: arrays.regions, layouts, plan, warnings };
}

function dynamicPasses(machine: SimbMachine, arrays: Arrays, exprs: Simplifier): Pass<ScheduledPipeline>[] {
  const lanes = peCount(machine) * LANES;
  return [
    ['check loops', (pipeline) => checkDynamicLoops(pipeline, machine)],
    ['limit trips', eachFunc(limitTrips(exprs))],
    ['balance rows', (pipeline) => balanceRows(pipeline, lanes, exprs)],
    ['sort scatters', (pipeline) => sortScatters(pipeline, (name) => arrays.regionOf(name), exprs)],
  ];
}

function checkDynamicLoops(pipeline: ScheduledPipeline, { extensions }: SimbMachine): ScheduledPipeline {
  const func = extensions ? undefined : pipeline.funcs.find((own) => !isOnHost(own) && hasDynamicLoops(own));
  if (!func) return pipeline;
  const cause = `\`${func.origin}\` has an RDom whose bounds are known only at run time`;
  return refuse(`${cause}, and Table I of the iPIM paper has no way to compare them or to jump on data`, {
    span: func.span,
    help: 'remove `--set extensions=false`, or give the Func `compute_on_host()`',
  });
}

const noSuchType = (type: ScalarType): string =>
  `simb has no ${type}: its lanes hold f32 and integers of up to 32 bits`;
