/** The passes from an algorithm and its schedule to a plan of kernels, in order. */
import type { Expr } from '../../ir/expr.js';
import { extentOf, funcExprs, type Regions } from '../../ir/pipeline.js';
import { printPipeline } from '../../ir/print.js';
import { printLoops } from '../../ir/print-loops.js';
import { attachSchedule, mapFuncExprs, withoutUnusedFuncs } from '../../ir/scheduled.js';
import { visit } from '../../ir/traverse.js';
import { verifyPipeline } from '../../ir/verify.js';
import type { SimbMachine } from '../../isa/simb/machine.js';
import { valueBounds } from '../../passes/analysis/bounds.js';
import type { Simplifier } from '../../passes/exprs/simplify.js';
import { lowerReductions } from '../../passes/funcs/lower-reductions.js';
import { purifyUpdates } from '../../passes/funcs/purify-updates.js';
import { expandMath } from '../../passes/math/expand-math.js';
import { type Diagnostic, refuse } from '../../support/diagnostic.js';
import { upTo } from '../../support/integers.js';
import type { CheckedProgram } from '../checked-program.js';
import type { GenerateOptions } from './generate.js';
import type { Planning } from './nest/context.js';
import { distribute } from './plan/distribute.js';
import { buildFlowGraph } from './plan/flow-graph.js';
import { inlineFuncs } from './plan/inlining.js';
import { printLayouts } from './plan/print-layouts.js';
import { addReductionTrees } from './plan/reduction-trees.js';
import { type Plan, planSteps } from './plan/steps.js';
import { type DevicePipeline, splitVersions } from './plan/versions.js';
import { Arrays, introduceViews } from './plan/views.js';

export interface Lowered {
  readonly pipeline: DevicePipeline;
  readonly regions: Regions;
  readonly plan: Plan;
  readonly warnings: Diagnostic[];
}

/** A dimension up to this long that is indexed by data goes innermost, so that a gather stays in one DRAM row. */
const SHORT_GATHER = 64;

export function lower(
  program: CheckedProgram,
  machine: SimbMachine,
  blockSize: number,
  exprs: Simplifier,
  options: GenerateOptions,
): Lowered {
  const arrays = new Arrays(valueBounds(program.pipeline, program.regions));
  for (const [name, box] of program.regions) arrays.regions.set(name, box);
  const after = (pass: string, changed: DevicePipeline, isPlain = true): DevicePipeline => {
    // Folding may have removed a Func's only reader.
    const result = isPlain ? withoutUnusedFuncs(changed) : changed;
    for (const { name, region } of result.funcs) arrays.regions.set(name, region);
    if (options.verify && isPlain) verifyPipeline(result);
    options.onPass?.(pass, () => printPipeline(result, arrays.regions));
    return result;
  };
  const onDevice = (pipeline: DevicePipeline, change: (expr: Expr) => Expr): DevicePipeline => ({
    ...pipeline,
    funcs: pipeline.funcs.map((func) => (func.placement?.kind === 'host' ? func : mapFuncExprs(func, change))),
  });

  let pipeline: DevicePipeline = attachSchedule(program.pipeline, program.schedule, program.regions);
  pipeline = after('simplify', onDevice(pipeline, exprs.simplify));
  pipeline = after('lower reductions', lowerReductions(pipeline, exprs));
  pipeline = after('purify updates', purifyUpdates(pipeline, exprs));
  pipeline = after('inline', inlineFuncs(pipeline, arrays, machine, blockSize, exprs));
  checkTypes(pipeline);
  // After inlining, whose cost model would only be slowed by the long sequences.
  pipeline = after('expand math', onDevice(pipeline, expandMath(exprs)));
  // From here on, partial results and views are arrays that no Func defines in full.
  pipeline = after('split versions', splitVersions(pipeline, machine, exprs), false);
  pipeline = after('introduce views', introduceViews(pipeline, arrays, exprs), false);

  const graph = buildFlowGraph(pipeline, arrays, machine, exprs);
  const tilings = distribute(graph, machine);
  const { layouts, pipeline: complete } = addReductionTrees(pipeline, tilings, arrays, exprs);
  options.onPass?.('distribute', () => printLayouts(layouts.arrays));

  const orderOf = (name: string): number[] => {
    const region = arrays.regionOf(name);
    const isDistributed = (dim: number): boolean => tilings.get(name)?.axes.some((axis) => axis.dim === dim) ?? false;
    const goesFirst = (dim: number): boolean =>
      !isDistributed(dim) && !!graph.gathered.get(name)?.has(dim) && extentOf(region[dim]) <= SHORT_GATHER;
    return upTo(region.length).sort((a, b) => Number(goesFirst(b)) - Number(goesFirst(a)));
  };
  const planning: Planning = {
    machine,
    exprs,
    arrays,
    layouts,
    funcs: complete.funcs,
    orderOf,
    blockSize,
    warnings: [],
  };
  const plan = planSteps(complete, planning);
  options.onPass?.('build loops', () =>
    plan.steps.flatMap((step) => (step.kind === 'compute' ? printLoops(step.nest.stmts) : [])).join('\n'),
  );
  return { pipeline: complete, regions: arrays.regions, plan, warnings: planning.warnings };
}

function checkTypes({ funcs }: DevicePipeline): void {
  for (const func of funcs.filter(({ placement }) => placement?.kind !== 'host')) {
    visit(funcExprs(func), ({ type, span }) => {
      if (type !== 'f16' && type !== 'f64') return;
      refuse(`simb has no ${type}: its lanes hold f32 and integers of up to 32 bits`, {
        span,
        help: 'use f32, or give the Func that computes this `compute_on_host()`',
      });
    });
  }
}
