/** Decides which Funcs are inlined. Where the schedule is silent, the cost model compares the two choices. */
import type { Call } from '../../../ir/expr.js';
import { extentOf, funcExprs, updateExprs, volumeOf } from '../../../ir/pipeline.js';
import {
  calleesOf,
  definitionsOf,
  type ScheduledFunc,
  type ScheduledPipeline,
  variableRanges,
  withoutUnusedFuncs,
} from '../../../ir/scheduled.js';
import { visit } from '../../../ir/traverse.js';
import { LANES } from '../../../isa/simb/instructions.js';
import { peCount, type SimbMachine } from '../../../isa/simb/machine.js';
import { FootprintAnalysis } from '../../../passes/footprint.js';
import { inlineInto } from '../../../passes/inline.js';
import { readsData, type Simplifier } from '../../../passes/simplify.js';
import { refuse } from '../../../support/diagnostic.js';
import { productOf, sumOf } from '../../../support/integers.js';
import { BlockCost } from './block-cost.js';
import { SMALL_TABLE } from './distribute.js';
import { sweepsOf } from './unrolling.js';
import { type Arrays, unfolder } from './views.js';

/** Cycles: to start a kernel and exchange its halos; for each vector, to switch rows; to fetch one from afar. */
const KERNEL_COST = 500;
const ROW_COST = 1.5;
export const FETCH_COST = 1400;
const MOST_LOST_SHARING = 4;
const MOST_CHOSEN_NODES = 800;
const MOST_NODES = 200_000;

export function inlineFuncs(
  pipeline: ScheduledPipeline,
  arrays: Arrays,
  machine: SimbMachine,
  blockSize: number,
  exprs: Simplifier,
): ScheduledPipeline {
  const funcs = new Map(pipeline.funcs.map((func) => [func.name, func]));
  const callees = new Map(pipeline.funcs.map((func) => [func.name, calleesOf(func)]));
  const costs = new WeakMap<ScheduledFunc, number>();
  const costOf = (func: ScheduledFunc): number => {
    if (!costs.has(func)) costs.set(func, estimateCycles(func, arrays, machine, blockSize));
    return costs.get(func) as number;
  };

  for (const { name } of pipeline.funcs) {
    const func = funcs.get(name) as ScheduledFunc;
    const isOutput = pipeline.outputs.some((output) => output.name === name);
    const isFree = !func.placement && !func.stages[0] && func.updates.length === 0 && !isOutput;
    if (!isFree && func.placement?.kind !== 'inline') continue;

    const consumers = [...funcs.values()].filter((other) => callees.get(other.name)?.has(name));
    const fused = consumers.map((consumer) => inlineInto(consumer, func, exprs));
    const nodes = Math.max(0, ...fused.map(sizeOf));
    const isForced =
      !isFree || [...(callees.get(name) ?? [])].some((callee) => funcs.get(callee)?.placement?.kind === 'at');
    if (isForced && nodes > MOST_NODES) {
      refuse(`inlining \`${name}\` makes an expression of ${nodes} operations, and the limit is ${MOST_NODES}`, {
        span: func.placement?.span ?? func.span,
        help: `use \`${name}.compute_root()\``,
      });
    }
    // Inlining into a host Func would move work there unasked; a mere change of coordinates is none.
    const feedsHost = consumers.some((consumer) => consumer.placement?.kind === 'host');
    const isWorthIt = (): boolean =>
      nodes <= MOST_CHOSEN_NODES && sumOf(fused.map(costOf)) <= costOf(func) + sumOf(consumers.map(costOf));
    if (!isForced && !(feedsHost ? func.value.kind === 'call' && !func.value.args.some(readsData) : isWorthIt()))
      continue;

    for (const consumer of fused) {
      funcs.set(consumer.name, consumer);
      callees.set(consumer.name, calleesOf(consumer));
    }
    funcs.delete(name);
  }
  return withoutUnusedFuncs({ ...pipeline, funcs: [...funcs.values()] });
}

function sizeOf(func: ScheduledFunc): number {
  let nodes = 0;
  visit(funcExprs(func), () => nodes++);
  return nodes;
}

/** What a Func would take as a kernel of its own. */
function estimateCycles(func: ScheduledFunc, arrays: Arrays, machine: SimbMachine, blockSize: number): number {
  const lanes = peCount(machine) * LANES;
  const long = func.region
    .map(extentOf)
    .sort((a, b) => b - a)
    .slice(0, 2);
  const side = Math.ceil((productOf(long) / lanes) ** (1 / Math.max(1, long.length)));
  const surcharge = fetchSurcharge(func, arrays);
  const cycles = definitionsOf(func).map((definition) => {
    const roots = updateExprs(definition);
    const pure = func.vars.flatMap((name, dim) =>
      definition.args[dim].kind === 'var' ? [{ name, extent: extentOf(func.region[dim]) }] : [],
    );
    const points = productOf([...pure, ...definition.domain.vars].map(({ extent }) => extent));
    const [x, y] = sweepsOf(
      roots,
      pure.filter(({ extent }) => long.includes(extent)).map(({ name }) => ({ name, extent: side })),
    );
    const inner = sweepsOf(
      roots,
      pure.filter(({ extent }) => extent <= 4 && !long.includes(extent)),
    );
    const model = new BlockCost(roots, { inner, x, y }, surcharge);
    // Points share work only within a block, so one that cannot hold a whole period loses most of it.
    const overflow = model.instructions(x?.period ?? 1, y?.period ?? 1) / Math.max(1, blockSize);
    const perPoint = model.perPoint(machine.dataRegisters) * Math.min(MOST_LOST_SHARING, Math.max(1, overflow));
    return (
      Math.max(
        1,
        points / Math.min(lanes, volumeOf(func.region) * productOf(definition.domain.vars.map((r) => r.extent))),
      ) *
      (perPoint + ROW_COST)
    );
  });
  return KERNEL_COST + sumOf(cycles);
}

/** A read that follows no variable along a long dimension of a large array has to be fetched word by word. */
function fetchSurcharge(func: ScheduledFunc, arrays: Arrays): (read: Call) => number {
  const ranges = variableRanges(func);
  const footprints = new FootprintAnalysis(new Set(ranges.keys()), arrays.intervals(ranges));
  const unfold = unfolder(func, arrays);
  const known = new Map<Call, number>();
  return (read) => {
    if (!known.has(read)) {
      const region = arrays.regionOf(read.name);
      const reach = unfold(read).args.map((index, dim) =>
        Math.min(extentOf(footprints.of(index)), extentOf(region[dim])),
      );
      known.set(read, productOf(reach) > SMALL_TABLE && read.name !== func.name ? FETCH_COST : 0);
    }
    return known.get(read) as number;
  };
}
