/** The arrays that live in the banks, and how the coordinates of each consumer map to those of its producers. */

import { intervalOf, pointsIn } from '../../../ir/dimensions.js';
import { hasDynamicLoops } from '../../../ir/domain.js';
import type { Call, Expr } from '../../../ir/expr.js';
import { type Box, extentOf, funcExprs, type Interval, volumeOf } from '../../../ir/pipeline.js';
import { alwaysPureDimensions, isOnHost, variableRanges } from '../../../ir/scheduled.js';
import { callsIn, readsData, visit } from '../../../ir/traverse.js';
import { type Task, workOn } from '../../../ir/work-limit.js';
import { VECTOR_BYTES } from '../../../isa/simb/instructions.js';
import type { SimbMachine } from '../../../isa/simb/machine.js';
import { FootprintAnalysis, slopeKey, unite } from '../../../passes/analysis/footprint.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { keepsArray } from '../../../passes/funcs/assign-states.js';
import { getOrInsert, groupBy, minBy } from '../../../support/collections.js';
import { lcm, upTo } from '../../../support/integers.js';
import { present } from '../../../support/invariant.js';
import type { Arrays } from './arrays.js';
import { constraintsOf, keepsVectorsWhole } from './directives.js';
import { expectedExtent, expectedPoints } from './trips.js';
import type { DeviceFunc, DevicePipeline } from './versions.js';

export interface ArrayNode {
  readonly name: string;
  /** For partial results, the Func's region followed by the ranges of its spread RVars. */
  readonly region: Box;
  readonly volume: number;
  /** The dimensions that may be distributed. */
  free: readonly number[];
  /** Those that the schedule distributes, with their tile sizes where it gives them. */
  readonly parallel: ReadonlyMap<number, number | undefined>;
  readonly vector?: number;
  /** About how many cycles a point takes; 0 for what the host places. */
  readonly work: number;
  /** Tiles should be multiples of these, so that indices such as `x / 2` have the same pattern in each. */
  readonly periods: number[];
  readonly func?: DeviceFunc;
  /** It runs dynamic loops, or gathers for a Func that does. Each of its points waits for words, so it needs many lanes. */
  readonly isSparse?: boolean;
}

/** The producer's index is `floor(slope × consumer[dim] / divisor)` plus something from `min` to `max`. */
export interface Link extends Interval {
  readonly dim: number;
  readonly slope: number;
  readonly divisor: number;
}

export interface Edge {
  readonly consumer: ArrayNode;
  readonly producer: ArrayNode;
  /** For each dimension of the producer. */
  readonly links: readonly (Link | undefined)[];
}

export interface FlowGraph {
  readonly nodes: readonly ArrayNode[];
  readonly edges: readonly Edge[];
  /** For each array, the dimensions that something indexes by data. */
  readonly gathered: ReadonlyMap<string, ReadonlySet<number>>;
  /** For each array and dimension, how far boundary conditions pad it on its wider side. */
  readonly padding: ReadonlyMap<string, readonly number[]>;
}

/** Partial results in more lanes than fit this many vectors would cost more to combine than they save. */
const MAX_PARTIAL_VECTORS = 2 ** 24;

/** Combining a bin costs about what adding a point does, so a histogram gets this many private bins for each point. */
const TILES_A_POINT_A_BIN = 2;

/** Cycles to fetch a vector from afar, word by word. */
export const FETCH_COST = 1400;
/** To store a point and compute its address. */
const STORE_CYCLES = 2;
const LONGEST_PERIOD = 16;
const MAX_FOLLOWED_READS = 4096;
/** The tiles of partial results are limited only if the limit is below this. */
const AMPLE_TILES = 4096;
/** In choosing a link, a dimension that follows one variable counts as this many reads. */
const FOLLOWED_WEIGHT = 1000;
/** A link covers all its reads, unless that is this much more than twice the first. */
const MAX_LINK_SLACK = 128;

export const LAYING_OUT: Task = {
  doing: 'laying out the arrays around',
  help: 'compile the program in parts, or give fewer Funcs `compute_root()` or `compute_at`',
};

export function buildFlowGraph(
  pipeline: DevicePipeline,
  arrays: Arrays,
  machine: SimbMachine,
  exprs: Simplifier,
): FlowGraph {
  const placed = (name: string): ArrayNode => {
    const region = arrays.regionOf(name);
    const periods = region.map(() => 1);
    return { name, region, volume: volumeOf(region), free: upTo(region.length), parallel: new Map(), work: 0, periods };
  };
  const nested = new Map(pipeline.funcs.flatMap((func) => (func.placement?.kind === 'at' ? [[func.name, func]] : [])));
  const nestedRanges = new Map(
    [...nested.values()].flatMap((inner) => [...variableRanges(inner)].filter(([name]) => !inner.vars.includes(name))),
  );
  const nodes = new Map<string, ArrayNode>();
  const edges: Edge[] = [];
  const gathered = new Map<string, Set<number>>();
  const writers = groupBy(pipeline.funcs, ({ name }) => name);
  const sparse = new Set(pipeline.funcs.filter(hasDynamicLoops).map(({ origin }) => origin));
  for (const func of pipeline.funcs) {
    if (isOnHost(func) || func.placement?.kind === 'at') continue;
    workOn(LAYING_OUT, func);
    const consumer =
      nodes.get(func.name) ?? computed(leadingWriter(present(writers.get(func.name), func.name)), sparse);
    const ranges = variableRanges(func);
    for (const [name, range] of nestedRanges) ranges.set(name, range);
    const names = dimensionNames(func);
    const footprints = new FootprintAnalysis(new Set(consumer.free.map((dim) => names[dim])), arrays.intervals(ranges));
    const reads = groupBy(readsThrough(funcExprs(func), nested, exprs), (read) => arrays.viewOf(read.name).source);
    for (const [source, calls] of reads) {
      const dims = calls.flatMap(({ args }) => args.flatMap((arg, dim) => (readsData(arg) ? dim : [])));
      gathered.set(source, new Set([...(gathered.get(source) ?? []), ...dims]));
      if (source === func.name) continue;
      const producer = getOrInsert(nodes, source, () => placed(source));
      const links = linksOf(calls, footprints, names);
      for (const link of links) {
        if (link && link.divisor <= LONGEST_PERIOD)
          consumer.periods[link.dim] = lcm(consumer.periods[link.dim], link.divisor);
      }
      edges.push({ consumer, producer, links });
    }
    nodes.set(func.name, consumer);
  }
  // An input that only one PE reads is placed whole in that PE.
  for (const [node, reads] of groupBy(edges, (edge) => edge.producer)) {
    const isForOnePe = reads.every(({ consumer }) => consumer.free.length === 0);
    if (!node.func && isForOnePe && node.volume * VECTOR_BYTES <= machine.bankBytes / 4) node.free = [];
  }
  const padding = new Map<string, number[]>();
  for (const { source, needed } of arrays.views.values()) {
    const widest = ({ min, max }: Interval, dim: number): number =>
      Math.max(padding.get(source)?.[dim] ?? 0, min - needed[dim].min, needed[dim].max - max);
    padding.set(source, arrays.regionOf(source).map(widest));
  }
  return { nodes: [...nodes.values()], edges, gathered, padding };
}

/** The variable that runs along each dimension of a Func's node. */
export const dimensionNames = (func: DeviceFunc): string[] => [
  ...func.vars,
  ...(func.partial?.spread.map((rvar) => rvar.name) ?? []),
];

/** Whether the array's loops along a dimension could go four points at a time. */
export const takesVectors = ({ func }: ArrayNode, dim: number): boolean =>
  !func || keepsVectorsWhole(func.stages, dimensionNames(func)[dim]);

/** Of the Funcs that write a State, only the one that gives its next value can constrain the layout. */
const leadingWriter = (funcs: readonly DeviceFunc[]): DeviceFunc =>
  funcs.findLast((func) => func.updates.length > 0 || !keepsArray(func)) ?? funcs[0];

function computed(func: DeviceFunc, sparseOrigins: ReadonlySet<string>): ArrayNode {
  const spread = func.partial?.spread ?? [];
  const region = [...func.region, ...spread.map(intervalOf)];
  const names = dimensionNames(func);
  const free = [...alwaysPureDimensions(func), ...upTo(region.length).slice(func.vars.length)];
  const constraints = func.stages.map(constraintsOf).find(({ span }) => span);
  const parallel = new Map([...(constraints?.parallel ?? [])].map(([name, tile]) => [names.indexOf(name), tile]));

  const gathers = (): boolean => callsIn(funcExprs(func)).some(({ args }) => args.some(readsData));
  const isSparse = sparseOrigins.has(func.origin) && (hasDynamicLoops(func) || gathers());
  let work = isSparse ? FETCH_COST : STORE_CYCLES;
  visit(funcExprs(func), (expr) => {
    if (readsData(expr)) work++;
  });

  const scattered = volumeOf(func.region.filter((_, dim) => !free.includes(dim)));
  const points =
    pointsIn(spread) * expectedPoints(func.updates[0]?.domain.vars.filter(({ isDynamic }) => isDynamic) ?? []);
  const maxTiles = Math.min(MAX_PARTIAL_VECTORS, scattered > 1 ? TILES_A_POINT_A_BIN * points : Infinity) / scattered;
  const tilesEach = Math.floor(maxTiles ** (1 / spread.length));
  if (spread.length > 0 && !constraints && tilesEach ** spread.length < AMPLE_TILES) {
    spread.forEach((rvar, i) => {
      parallel.set(func.vars.length + i, Math.ceil(rvar.extent / Math.max(1, tilesEach)));
    });
  }

  const serial = func.updates.flatMap((update) => update.domain.vars).filter((rvar) => !spread.includes(rvar));
  work *= Math.max(1, ...serial.map(expectedExtent));
  const volume = volumeOf(spread.length > 0 ? free.map((dim) => region[dim]) : region);
  const vector = constraints?.vector === undefined ? undefined : names.indexOf(constraints.vector);
  return {
    name: func.name,
    region,
    volume,
    free,
    parallel,
    vector,
    work,
    periods: region.map(() => 1),
    func,
    isSparse,
  };
}

/** The reads of bank arrays in `roots`, looking through Funcs that are computed inside their consumer. */
function readsThrough(roots: readonly Expr[], nested: ReadonlyMap<string, DeviceFunc>, exprs: Simplifier): Call[] {
  const reads = new Set(callsIn(roots));
  const result: Call[] = [];
  const followed = new Set<DeviceFunc>();
  for (const read of reads) {
    const inner = nested.get(read.name);
    if (!inner) result.push(read);
    // A long chain has too many reads to follow. One of each Func is enough to reach all the arrays.
    if (!inner || (reads.size > MAX_FOLLOWED_READS && followed.has(inner))) continue;
    followed.add(inner);
    const substitute = exprs.substituter(new Map(inner.vars.map((name, dim) => [name, read.args[dim]])));
    const kept = callsIn(funcExprs(inner).map(substitute));
    // A constant index may fold a `select` away, but the Func's loops still make the reads of both branches.
    const names = new Set(kept.map(({ name }) => name));
    const folded = callsIn(funcExprs(inner)).filter(({ name }) => !names.has(name));
    for (const deeper of [...kept, ...callsIn(folded.map(substitute))])
      if (deeper.name !== inner.name) reads.add(deeper);
  }
  return result;
}

/** Follows the most common way in which the array is read. */
function linksOf(calls: Call[], footprints: FootprintAnalysis, names: readonly string[]): (Link | undefined)[] {
  const reads = calls.map(({ args }) => args.map((arg) => footprints.of(arg)));
  const patterns = [...groupBy(reads, (read) => read.map(slopeKey).join()).values()];
  const common = minBy(
    patterns,
    (pattern) => -(pattern.length + FOLLOWED_WEIGHT * pattern[0].filter(({ slopes }) => slopes.size === 1).length),
  );
  const taken = new Set<string>();
  return common[0].map((first, dim) => {
    const [[name, slope] = ['', 0]] = first.slopes;
    if (first.slopes.size !== 1 || slope < 0 || taken.has(name)) return undefined;
    taken.add(name);
    const all = present(unite(common.map((read) => read[dim])), 'a common footprint');
    const { min, max } = extentOf(all) > 2 * extentOf(first) + MAX_LINK_SLACK ? first : all;
    return { dim: names.indexOf(name), slope, divisor: first.divisor, min, max };
  });
}
