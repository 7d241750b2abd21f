/**
 * Inlines Funcs one by one, producers first. A target says which may be inlined, and what each would cost as a kernel.
 *
 *   g(x) = a(x) * 2; f(x) = g(x) + g(x + 1)   →   f(x) = a(x) * 2 + a(x + 1) * 2
 */
import { expectedTrips, loopOfEachFunc, resultsOf } from '../../ir/iterations.js';
import type { Func } from '../../ir/pipeline.js';
import { calleesOf, isOnHost, mapFuncExprs, type ScheduledFunc, type ScheduledPipeline } from '../../ir/scheduled.js';
import { readsData } from '../../ir/traverse.js';
import { type Task, workOn } from '../../ir/work-limit.js';
import { getOrInsert } from '../../support/collections.js';
import { refuse } from '../../support/diagnostic.js';
import { sumOf } from '../../support/integers.js';
import { present } from '../../support/invariant.js';
import { depthInside, MAX_CHOSEN_DEPTH } from '../exprs/depth.js';
import { MAX_DEPTH, type Simplifier } from '../exprs/simplify.js';

export interface InliningPolicy {
  /** `isFree` tells that the Func is pure, is no Output, and has no schedule. `funcs` are those that are left. */
  decide(func: ScheduledFunc, isFree: boolean, funcs: ReadonlyMap<string, ScheduledFunc>): 'keep' | 'force' | 'weigh';
  /** Whether a Func that would be weighed is inlined into consumers on the device whatever that costs. */
  mustInline?(func: ScheduledFunc): boolean;
  sizeOf(func: ScheduledFunc): number;
  cyclesOf(func: ScheduledFunc): number;
  /** The largest consumer that a choice, or a forced inlining, may make. */
  readonly maxSize: { readonly chosen: number; readonly forced: number };
}

const INLINING: Task = { doing: 'inlining into', help: 'give some of the Funcs that it reads `compute_root()`' };

export function inlineBy(policy: InliningPolicy, pipeline: ScheduledPipeline, exprs: Simplifier): ScheduledPipeline {
  const { maxSize } = policy;
  const funcs = new Map(pipeline.funcs.map((func) => [func.name, func]));
  // Producers go first, so a Func gains readers only after its own turn.
  const readers = new Map<string, string[]>();
  for (const func of pipeline.funcs) {
    for (const name of calleesOf(func)) getOrInsert(readers, name, () => []).push(func.name);
  }
  const sizes = new Map<ScheduledFunc, number>();
  const costs = new Map<ScheduledFunc, number>();
  const sizeOf = (func: ScheduledFunc): number => getOrInsert(sizes, func, () => policy.sizeOf(func));
  const costOf = (func: ScheduledFunc): number => getOrInsert(costs, func, () => policy.cyclesOf(func));

  const loops = loopOfEachFunc(pipeline);
  const runsOf = ({ name }: Func): number => expectedTrips(pipeline, loops.get(name));

  const fuse = (func: ScheduledFunc, consumers: readonly ScheduledFunc[]): ScheduledFunc[] =>
    consumers.map((consumer) => {
      workOn(INLINING, consumer);
      const expand = exprs.callReplacer(func.name, ({ args }) => exprs.instantiate(func, args));
      return mapFuncExprs(consumer, expand);
    });
  const largestOf = (some: readonly ScheduledFunc[]): number => Math.max(0, ...some.map(sizeOf));

  function force(func: ScheduledFunc, consumers: readonly ScheduledFunc[]): ScheduledFunc[] {
    const depth = depthInside(func, consumers);
    if (depth > MAX_DEPTH) refuseToInline(func, `about ${depth} operations deep`, MAX_DEPTH);
    const fused = fuse(func, consumers);
    const size = largestOf(fused);
    if (size > maxSize.forced) refuseToInline(func, `of ${size} operations`, maxSize.forced);
    return fused;
  }

  function weigh(func: ScheduledFunc, consumers: readonly ScheduledFunc[]): ScheduledFunc[] | undefined {
    if (depthInside(func, consumers) > MAX_CHOSEN_DEPTH) return undefined;
    // Inlining into a host Func would move work to the host, unless the Func only changes coordinates.
    if (consumers.some(isOnHost)) return isView(func) ? fuse(func, consumers) : undefined;
    if (policy.mustInline?.(func)) return fuse(func, consumers);
    // Rewriting a huge consumer for each of its many producers would take quadratic time.
    if (largestOf(consumers) > 2 * maxSize.chosen) return undefined;
    const fused = fuse(func, consumers);
    const total = (some: readonly ScheduledFunc[]): number => sumOf(some.map((each) => runsOf(each) * costOf(each)));
    const isQuicker = largestOf(fused) <= maxSize.chosen && total(fused) <= total([func]) + total(consumers);
    return isQuicker ? fused : undefined;
  }

  for (const { name } of pipeline.funcs) {
    const func = present(funcs.get(name), name);
    const isFree = !func.placement && !func.stages[0] && mayVanish(func, pipeline);
    const decision = policy.decide(func, isFree, funcs);
    if (decision === 'keep') continue;

    const consumers = (readers.get(name) ?? [])
      .map((reader) => present(funcs.get(reader), reader))
      .filter((reader) => calleesOf(reader).has(name));
    const fused = decision === 'force' ? force(func, consumers) : weigh(func, consumers);
    if (!fused) continue;
    // A consumer may be on the host, or be inlined into one that is. The report then names all that went with it.
    const brought = [...(func.inlined ?? []), ...(isView(func) ? [] : [func.origin])];
    for (const consumer of fused) {
      const inlined = [...new Set([...(consumer.inlined ?? []), ...brought])];
      const named = { ...consumer, inlined: inlined.filter((other) => other !== consumer.origin) };
      for (const known of [sizes, costs]) if (known.has(consumer)) known.set(named, present(known.get(consumer), name));
      funcs.set(consumer.name, named);
    }
    funcs.delete(name);
  }
  return { ...pipeline, funcs: [...funcs.values()] };
}

function refuseToInline({ name, placement, span }: ScheduledFunc, size: string, limit: number): never {
  refuse(`inlining \`${name}\` makes an expression ${size}, and the limit is ${limit}`, {
    span: placement?.span ?? span,
    help: `use \`${name}.compute_root()\``,
  });
}

export const mayVanish = ({ name, updates }: Func, pipeline: ScheduledPipeline): boolean =>
  updates.length === 0 && resultsOf(pipeline).every((output) => output.name !== name);

/** It only reads another array at other coordinates. */
export const isView = ({ value }: Func): boolean => value.kind === 'call' && !value.args.some(readsData);
