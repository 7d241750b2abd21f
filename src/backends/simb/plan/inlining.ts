/** Decides which Funcs are inlined. Where the schedule is silent, the cost model compares the two choices. */

import { pointsIn } from '../../../ir/dimensions.js';
import type { Call } from '../../../ir/expr.js';
import { extentOf, funcExprs, updateExprs, volumeOf } from '../../../ir/pipeline.js';
import {
  calleesOf,
  definitionsOf,
  type ScheduledFunc,
  type ScheduledPipeline,
  variableRanges,
} from '../../../ir/scheduled.js';
import { countNodes } from '../../../ir/traverse.js';
import { LANES } from '../../../isa/simb/instructions.js';
import { peCount, type SimbMachine } from '../../../isa/simb/machine.js';
import { FootprintAnalysis } from '../../../passes/analysis/footprint.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { type InliningPolicy, inlineBy } from '../../../passes/funcs/inline.js';
import { getOrInsert } from '../../../support/collections.js';
import { productOf, sumOf } from '../../../support/integers.js';
import type { Arrays } from './arrays.js';
import { BlockCost } from './block-cost.js';
import { SMALL_TABLE } from './distribute.js';
import { FETCH_COST } from './flow-graph.js';
import { expectedPoints, outerRVars } from './trips.js';
import { sweepsOf } from './unrolling.js';
import { unfolder } from './views.js';

/** Cycles: to start a kernel and exchange its halos; for each vector, to switch rows. */
const KERNEL_COST = 500;
const ROW_COST = 1.5;
/** A longer dimension of a large array is likely to be spread over the machine. */
const LONGEST_LOCAL = 64;
/** A dimension this short, such as the channels of an image, is unrolled within each point. */
const MAX_INNER_EXTENT = 4;
const MAX_LOST_SHARING = 4;
const MAX_CHOSEN_NODES = 800;
/** The code of more would not fit the VSM. */
const MAX_NODES = 50_000;

export function inlineFuncs(
  pipeline: ScheduledPipeline,
  arrays: Arrays,
  machine: SimbMachine,
  blockSize: number,
  exprs: Simplifier,
): ScheduledPipeline {
  const policy: InliningPolicy = {
    decide(func, isFree, funcs) {
      if (!isFree) return func.placement?.kind === 'inline' ? 'force' : 'keep';
      const readsNested = [...calleesOf(func)].some((callee) => funcs.get(callee)?.placement?.kind === 'at');
      return readsNested ? 'force' : 'weigh';
    },
    sizeOf: (func) => countNodes(funcExprs(func)),
    cyclesOf: (func) => estimateCycles(func, arrays, machine, blockSize),
    maxSize: { chosen: MAX_CHOSEN_NODES, forced: MAX_NODES },
  };
  arrays.noteRegions(pipeline);
  return inlineBy(policy, pipeline, exprs);
}

/** What a Func would take as a kernel of its own. */
function estimateCycles(func: ScheduledFunc, arrays: Arrays, machine: SimbMachine, blockSize: number): number {
  const lanes = peCount(machine) * LANES;
  const extents = func.region.map(extentOf);
  const long = extents.sort((a, b) => b - a).slice(0, 2);
  const side = Math.ceil((productOf(long) / lanes) ** (1 / Math.max(1, long.length)));
  const surcharge = fetchSurcharge(func, arrays);
  const cycles = definitionsOf(func).map((definition) => {
    const roots = updateExprs(definition);
    const pure = func.vars.flatMap((name, dim) =>
      definition.args[dim].kind === 'var' ? [{ name, extent: extentOf(func.region[dim]) }] : [],
    );
    const points = productOf(pure.map(({ extent }) => extent)) * expectedPoints(definition.domain.vars);
    const tiled = pure.filter(({ extent }) => long.includes(extent)).map(({ name }) => ({ name, extent: side }));
    const short = pure.filter(({ extent }) => extent <= MAX_INNER_EXTENT && !long.includes(extent));
    const [x, y] = sweepsOf(roots, tiled);
    const inner = sweepsOf(roots, short);
    const model = new BlockCost(roots, { inner, x, y }, surcharge);
    // Points share work only within a block, so one that cannot hold a whole period loses most of it.
    const overflow = model.instructions(x?.period ?? 1, y?.period ?? 1) / Math.max(1, blockSize);
    const perPoint = model.perPoint(machine.dataRegisters) * Math.min(MAX_LOST_SHARING, Math.max(1, overflow));
    const busyLanes = Math.min(lanes, volumeOf(func.region) * pointsIn(outerRVars(definition.domain.vars)));
    return Math.max(1, points / busyLanes) * (perPoint + ROW_COST);
  });
  return KERNEL_COST + sumOf(cycles);
}

/** A read that follows no variable along a long dimension of a large array has to be fetched word by word. */
function fetchSurcharge(func: ScheduledFunc, arrays: Arrays): (read: Call) => number {
  const ranges = variableRanges(func);
  const footprints = new FootprintAnalysis(new Set(ranges.keys()), arrays.intervals(ranges));
  const unfold = unfolder(func, arrays);
  const known = new Map<Call, number>();
  return (read) =>
    getOrInsert(known, read, () => {
      const region = arrays.regionOf(read.name);
      const reach = unfold(read).map(({ inner }, dim) =>
        Math.min(extentOf(footprints.of(inner)), extentOf(region[dim])),
      );
      const isFar =
        productOf(reach) > SMALL_TABLE || (volumeOf(region) > SMALL_TABLE && Math.max(...reach) > LONGEST_LOCAL);
      return isFar && read.name !== func.name ? FETCH_COST : 0;
    });
}
