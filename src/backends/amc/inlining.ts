/** Decides which Funcs are inlined. Where the schedule is silent, it compares the cycles of the two choices. */
import type { Expr } from '../../ir/expr.js';
import { funcExprs, updateExprs, volumeOf } from '../../ir/pipeline.js';
import {
  calleesOf,
  definitionsOf,
  pureDimensions,
  type ScheduledFunc,
  type ScheduledPipeline,
} from '../../ir/scheduled.js';
import { dimsOf, pointsIn } from '../../passes/dimensions.js';
import { inlineInto } from '../../passes/inline.js';
import { readsData, type Simplifier } from '../../passes/simplify.js';
import { remember } from '../../support/collections.js';
import { refuse } from '../../support/diagnostic.js';
import { sumOf } from '../../support/integers.js';
import { nextAlong } from './copies.js';
import { cyclesOf, instructionsIn } from './sizes.js';

/** Cycles: for a lane to load or store an element, and for all lanes to start and drain a kernel. */
const ACCESS_COST = 0.8;
const KERNEL_COST = 400;
const MOST_CHOSEN_INSTRUCTIONS = 128;
const MOST_SHARING_INSTRUCTIONS = 40;
const MOST_INSTRUCTIONS = 20_000;

export function inlineFuncs(pipeline: ScheduledPipeline, lanes: number, exprs: Simplifier): ScheduledPipeline {
  const funcs = new Map(pipeline.funcs.map((func) => [func.name, func]));
  const callees = new Map(pipeline.funcs.map((func) => [func.name, calleesOf(func)]));
  const costs = new Map<ScheduledFunc, number>();
  const costOf = (func: ScheduledFunc): number => remember(costs, func, () => estimateCycles(func, lanes, exprs));

  for (const { name } of pipeline.funcs) {
    const func = funcs.get(name) as ScheduledFunc;
    const isForced = func.placement?.kind === 'inline' || func.placement?.kind === 'at';
    const isOutput = pipeline.outputs.some((output) => output.name === name);
    if (func.updates.length > 0 || isOutput || (!isForced && (func.placement || func.stages[0]))) continue;

    const consumers = [...funcs.values()].filter((other) => callees.get(other.name)?.has(name));
    const fused = consumers.map((consumer) => inlineInto(consumer, func, exprs));
    const size = Math.max(0, ...fused.map((consumer) => instructionsIn(funcExprs(consumer))));
    if (isForced && size > MOST_INSTRUCTIONS) {
      refuse(`inlining \`${name}\` makes an expression of ${size} operations, and the limit is ${MOST_INSTRUCTIONS}`, {
        span: func.placement?.span ?? func.span,
        help: `use \`${name}.compute_root()\``,
      });
    }
    const isView = func.value.kind === 'call' && !func.value.args.some(readsData);
    // Inlining into a host Func would move work there unasked.
    const isWorthIt = (): boolean =>
      consumers.every(({ placement }) => placement?.kind !== 'host') &&
      (volumeOf(func.region) > 2 ** 28 ||
        (size <= MOST_CHOSEN_INSTRUCTIONS && sumOf(fused.map(costOf)) <= costOf(func) + sumOf(consumers.map(costOf))));
    if (!isForced && !isView && !isWorthIt()) continue;

    for (const consumer of fused) {
      funcs.set(consumer.name, consumer);
      callees.set(consumer.name, calleesOf(consumer));
    }
    funcs.delete(name);
  }
  return { ...pipeline, funcs: [...funcs.values()] };
}

/** What a Func would take as kernels of its own. Small loops are unrolled by rows, which share what they can. */
function estimateCycles(func: ScheduledFunc, lanes: number, exprs: Simplifier): number {
  const cycles = definitionsOf(func).map((definition) => {
    const dims = pureDimensions(func, definition).map((dim) => dimsOf(func)[dim]);
    const roots = updateExprs(definition);
    const perPoint = (some: readonly Expr[]): number => cyclesOf(some, () => ACCESS_COST);
    const first = perPoint(roots);
    const isUnrolled = dims[1]?.extent > 1 && instructionsIn(roots) <= MOST_SHARING_INSTRUCTIONS;
    const further = isUnrolled ? perPoint([...roots, ...nextAlong(roots, dims[1], exprs)]) - first : first;
    return (
      KERNEL_COST + (pointsIn([...dims, ...definition.domain.vars]) / lanes) * (ACCESS_COST + (first + 3 * further) / 4)
    );
  });
  return sumOf(cycles);
}
