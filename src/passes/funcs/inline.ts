/** Inlines Funcs one by one, producers first. A target says which may go, and what each would cost as a kernel. */
import type { Expr } from '../../ir/expr.js';
import type { Func } from '../../ir/pipeline.js';
import { calleesOf, isOnHost, mapFuncExprs, type ScheduledFunc, type ScheduledPipeline } from '../../ir/scheduled.js';
import { readsData } from '../../ir/traverse.js';
import { remember } from '../../support/collections.js';
import { refuse } from '../../support/diagnostic.js';
import { sumOf } from '../../support/integers.js';
import { present } from '../../support/invariant.js';
import type { Simplifier } from '../exprs/simplify.js';

export interface InliningPolicy {
  /** `isFree` tells that the Func is pure, is no Output, and has no schedule. `funcs` are those that are left. */
  decide(func: ScheduledFunc, isFree: boolean, funcs: ReadonlyMap<string, ScheduledFunc>): 'keep' | 'force' | 'weigh';
  /** Whether a Func that is weighed goes into device consumers whatever that costs. */
  mustGo?(func: ScheduledFunc): boolean;
  sizeOf(func: ScheduledFunc): number;
  cyclesOf(func: ScheduledFunc): number;
  /** The largest consumer that a choice, or a forced inlining, may make. */
  readonly mostSize: { readonly chosen: number; readonly forced: number };
}

export function inlineBy(policy: InliningPolicy, pipeline: ScheduledPipeline, exprs: Simplifier): ScheduledPipeline {
  const { mostSize } = policy;
  const funcs = new Map(pipeline.funcs.map((func) => [func.name, func]));
  const callees = new Map(pipeline.funcs.map((func) => [func.name, calleesOf(func)]));
  const costs = new Map<ScheduledFunc, number>();
  const costOf = (func: ScheduledFunc): number => remember(costs, func, () => policy.cyclesOf(func));

  for (const { name } of pipeline.funcs) {
    const func = present(funcs.get(name), name);
    const isFree = !func.placement && !func.stages[0] && mayVanish(func, pipeline);
    const decision = policy.decide(func, isFree, funcs);
    if (decision === 'keep') continue;

    const consumers = [...funcs.values()].filter((other) => callees.get(other.name)?.has(name));
    const fused = consumers.map((consumer) => inlineInto(consumer, func, exprs));
    const size = Math.max(0, ...fused.map(policy.sizeOf));
    if (decision === 'force' && size > mostSize.forced) {
      refuse(`inlining \`${name}\` makes an expression of ${size} operations, and the limit is ${mostSize.forced}`, {
        span: func.placement?.span ?? func.span,
        help: `use \`${name}.compute_root()\``,
      });
    }
    // Inlining into a host Func would move work there unasked; a mere change of coordinates is none.
    const feedsHost = consumers.some(isOnHost);
    const isQuicker = (): boolean =>
      size <= mostSize.chosen && sumOf(fused.map(costOf)) <= costOf(func) + sumOf(consumers.map(costOf));
    if (decision === 'weigh' && !(feedsHost ? isView(func) : policy.mustGo?.(func) || isQuicker())) continue;

    for (const consumer of fused) {
      funcs.set(consumer.name, consumer);
      callees.set(consumer.name, calleesOf(consumer));
    }
    funcs.delete(name);
  }
  return { ...pipeline, funcs: [...funcs.values()] };
}

export const mayVanish = ({ name, updates }: Func, { outputs }: ScheduledPipeline): boolean =>
  updates.length === 0 && outputs.every((output) => output.name !== name);

/** It only reads another array at other coordinates. */
export const isView = ({ value }: Func): boolean => value.kind === 'call' && !value.args.some(readsData);

/** `consumer` with each call of the pure Func `producer` replaced by its definition. */
function inlineInto(consumer: ScheduledFunc, producer: Func, exprs: Simplifier): ScheduledFunc {
  const expand = (expr: Expr): Expr =>
    expr.kind === 'call' && expr.name === producer.name ? exprs.instantiate(producer, expr.args) : expr;
  return mapFuncExprs(consumer, exprs.rewriter(expand));
}
