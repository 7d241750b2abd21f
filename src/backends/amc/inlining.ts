/** Decides which Funcs are inlined. Where the schedule is silent, it compares the cycles of the two choices. */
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
import { refuse } from '../../support/diagnostic.js';
import { sumOf } from '../../support/integers.js';
import { cyclesOf, instructionsIn } from './sizes.js';

/** Cycles: for a lane to load or store an element, and for all lanes to start and drain a kernel. */
const ACCESS_COST = 0.4;
const KERNEL_COST = 400;
const MOST_CHOSEN_INSTRUCTIONS = 128;
const MOST_INSTRUCTIONS = 20_000;

export function inlineFuncs(pipeline: ScheduledPipeline, lanes: number, exprs: Simplifier): ScheduledPipeline {
  const funcs = new Map(pipeline.funcs.map((func) => [func.name, func]));
  const callees = new Map(pipeline.funcs.map((func) => [func.name, calleesOf(func)]));
  const costOf = (func: ScheduledFunc): number =>
    sumOf(
      definitionsOf(func).map((definition) => {
        const points = pointsIn([
          ...pureDimensions(func, definition).map((dim) => dimsOf(func)[dim]),
          ...definition.domain.vars,
        ]);
        return KERNEL_COST + (points / lanes) * (ACCESS_COST + cyclesOf(updateExprs(definition), () => ACCESS_COST));
      }),
    );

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
