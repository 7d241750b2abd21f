/**
 * Decides how each read reaches its data. A *window* is the box of a producer that a tile reads. Where it moves with
 * the producer's own tiles, it is their storage widened by a halo. Otherwise the exchange copies it, axis by axis;
 * and where that would move far too much, the lanes fetch their words one by one.
 */
import type { Call } from '../../../ir/expr.js';
import { extentOf, type Interval, volumeOf } from '../../../ir/pipeline.js';
import { definitionsOf } from '../../../ir/scheduled.js';
import { readsData } from '../../../ir/traverse.js';
import { COST, spend } from '../../../ir/work-limit.js';
import { LANES, VECTOR_BYTES } from '../../../isa/simb/instructions.js';
import { pesPerVault } from '../../../isa/simb/machine.js';
import { type Footprint, stillFootprint } from '../../../passes/analysis/footprint.js';
import { hull } from '../../../passes/analysis/ranges.js';
import type { Reach } from '../../../passes/analysis/reach.js';
import { groupBy } from '../../../support/collections.js';
import { productOf, sumOf, upTo } from '../../../support/integers.js';
import { present } from '../../../support/invariant.js';
import { boxOf, type Nest, TILE } from '../nest/context.js';
import { runsDynamicLoops } from '../nest/dynamic-loops.js';
import { type Cluster, clusterByReach, clusterReads, loadsOf, type Read, readsIn, readsOfNest } from '../nest/reads.js';
import { addScratch, copyLoops, laneDimension, redirect, withWholeVectors } from '../nest/scratch.js';
import type { View } from './arrays.js';
import { FETCH_COST } from './flow-graph.js';
import {
  AXES,
  axisOf,
  packedDimension,
  runningTiles,
  siteOf,
  type Tiling,
  tileSpan,
  unitsAlong,
  unitsInVault,
  vaultNumberOf,
  vaultsAlong,
  vaultsHolding,
} from './grid.js';
import { type Pitch, STILL, samePitch } from './storage.js';

/** These positions read these coordinates, each counted from its own `pitchAt`. */
export interface Want extends Interval {
  readonly positions: readonly number[];
  readonly needed: Interval;
}

export interface WindowAxis extends Pitch, Interval {
  readonly wants: readonly Want[];
  /** It keeps step with the producer's tiles, and lies close to them. */
  readonly inStep: boolean;
}

export interface Window {
  readonly view: View;
  readonly calls: readonly Call[];
  readonly axes: readonly WindowAxis[];
}

/** Cycles for the exchange to bring each PE one vector. */
const MOVE_COST = 60;
/** Copies of a window may take this much across the machine, so that it can still be simulated. */
const MAX_COPIED_BYTES = 2 ** 30;
/** A copied window, and a buffer of fetched words, may each take one of so many parts of a bank. */
const BANK_PARTS = { copy: 3, fetched: 4 };

/** How the storage of an array's own tiles moves along an axis. */
export function tilePitch({ axes }: Tiling, axis: number): Pitch {
  const { tile, spacing, rounds, tiles } = axes[axis];
  return tiles.max === 0 ? STILL : { slope: tile, divisor: spacing, rounds };
}

/** Gives the nest's windows, and marks its other reads as fetched. */
export function planWindows(nest: Nest): Window[] {
  for (;;) {
    const reach = nest.analyse();
    const reads = readsOfNest(nest).filter(
      ({ call }) => call.name !== nest.func.name && !nest.scratch.has(call.name) && !nest.fetched.has(call),
    );
    const windows = clusterReads(reads, (call) => followedFootprints(nest, reach, call)).map((cluster) => ({
      cluster,
      window: windowOf(nest, reach, cluster),
    }));
    const far = windows.find(({ cluster, window }) => copyCost(nest, window) > fetchCost(nest, reach, cluster));
    if (!far) return windows.map(({ window }) => window);
    fetch(nest, reach, far.cluster);
  }
}

const sourceOf = (nest: Nest, view: View): Tiling =>
  present(nest.planning.layouts.arrays.get(view.source), view.source);

/** A window can follow the consumer only along the axis on which the producer's dimension lies. */
function followedFootprints(nest: Nest, reach: Reach, { name, args }: Call): Footprint[] {
  const view = nest.planning.arrays.viewOf(name);
  const source = sourceOf(nest, view);
  return args.map((index, dim) => {
    const axis = axisOf(source, dim);
    if (axis < 0) return stillFootprint(nest.planning.arrays.regionOf(view.source)[dim]);
    const footprint = reach.within(index, view.needed[dim]);
    const follows = source.grid === nest.domain.grid && footprint.slopes.size === 1 && footprint.slopes.has(TILE[axis]);
    return follows ? footprint : reach.still(index, view.needed[dim]);
  });
}

function windowOf(nest: Nest, reach: Reach, cluster: Cluster): Window {
  const { arrays } = nest.planning;
  const view = arrays.viewOf(cluster.name);
  const source = sourceOf(nest, view);
  const axes = AXES.map((axis): WindowAxis => {
    const { dim } = source.axes[axis];
    const { min, max } = cluster.footprints[dim] ?? { min: 0, max: 0 };
    const slope = cluster.footprints[dim]?.slopes.get(TILE[axis]);
    const { spacing, rounds } = nest.domain.axes[axis];
    const pitch = slope === undefined ? STILL : { slope, divisor: cluster.footprints[dim].divisor * spacing, rounds };
    const wants = [...groupBy(cluster.reads, (read) => read.units).values()].map((reads): Want => {
      const spans = dim < 0 ? [{ min, max }] : reads.map(({ call }) => followedFootprints(nest, reach, call)[dim]);
      const needed = view.needed[dim] ?? { min, max };
      const positions = source.replicated ? [] : readers(nest, source, axis, pitch, reads[0]);
      const all = spans.reduce(hull);
      return { min: all.min, max: all.max, needed, positions };
    });
    const own = tileSpan(source, axis, arrays.regionOf(view.source));
    const isNear = extentOf(hull(own, { min, max })) <= 2 * (extentOf(own) + max - min + 1);
    return { ...pitch, min, max, wants, inStep: samePitch(pitch, tilePitch(source, axis)) && isNear };
  });
  return { view, calls: cluster.reads.map(({ call }) => call), axes };
}

/** The positions, on the producer's grid, at which a read happens. */
function readers(nest: Nest, source: Tiling, axis: number, pitch: Pitch, { units: mask }: Read): number[] {
  const { domain } = nest;
  const along = source.grid.axes[axis];
  const units = unitsAlong(along);
  const inAllLanes = (some: Iterable<number>): number[] =>
    [...some].flatMap((unit) => upTo(along.lanes).map((lane) => unit + lane * units));
  if (source.grid !== domain.grid) {
    const running = vaultsHolding(nest.planning.layouts.arrays.get(nest.func.name) as Tiling);
    const others = upTo(vaultsAlong(source.grid.axes[1 - axis])).map((vault) =>
      vaultNumberOf(source.grid, 1 - axis, vault),
    );
    const runs = (vault: number): boolean =>
      others.some((other) => running.includes(other + vaultNumberOf(source.grid, axis, vault)));
    const unitsIn = (vault: number) => upTo(unitsInVault(along)).map((unit) => unit + vault * unitsInVault(along));
    return inAllLanes(upTo(vaultsAlong(along)).filter(runs).flatMap(unitsIn));
  }

  const { pes } = along.counts;
  const digits = upTo(source.grid.machine.pes).flatMap((pe) =>
    mask === undefined || (mask >>> pe) & 1 ? Math.floor(pe / along.steps.pes) % pes : [],
  );
  const { spacing, rounds } = domain.axes[axis];
  const running = mask === undefined ? domain.axes[axis].tiles : runningTiles(domain, axis);
  const tiles = domain.replicated ? { min: 0, max: units * along.lanes - 1 } : running;
  spend(COST.visit * extentOf(tiles));
  const positions = upTo(extentOf(tiles)).map((n) => (tiles.min + n) * spacing);
  if (pitch !== STILL) return positions.filter((position) => digits.includes(position % pes));
  const sites = positions.map((position) => siteOf(along, rounds, position));
  if (mask === undefined) return [...new Set(sites.map(({ unit, lane }) => unit + lane * units))];
  // Staging may leave a read to any PE of the group, and to any lane.
  return inAllLanes(new Set(sites.flatMap(({ unit }) => digits.map((digit) => unit - (unit % pes) + digit))));
}

function copyCost(nest: Nest, { view, axes }: Window): number {
  const { arrays, machine } = nest.planning;
  const source = sourceOf(nest, view);
  if (source.replicated) return 0;
  const region = arrays.regionOf(view.source);
  const perVector = packedDimension(source) < 0 ? 1 : LANES;
  const local = volumeOf(region.filter((_, dim) => axisOf(source, dim) < 0)) / perVector;
  const own = AXES.map((axis) => tileSpan(source, axis, region));
  const isInPlace = axes.every((axis) => axis.inStep);
  const vectors = local * productOf(axes.map((axis, i) => extentOf(axis.inStep ? hull(own[i], axis) : axis)));
  const spreads = axes.some(
    (axis, i) =>
      !axis.slope && axis.wants.some(({ positions }) => positions.at(-1) !== 0 && source.axes[i].tiles.max === 0),
  );
  const moved = vectors - (isInPlace && !spreads ? local * productOf(own.map(extentOf)) : 0);
  const bytes = moved * productOf(axes.map(({ rounds }) => rounds)) * VECTOR_BYTES;
  const holders = vaultsHolding(nest.domain).length * pesPerVault(machine);
  const isTooLarge = bytes > machine.bankBytes / BANK_PARTS.copy || bytes * holders > MAX_COPIED_BYTES;
  if ((!isInPlace || spreads) && isTooLarge) return Infinity;
  // Where the tiles are out of step, nearly each takes a transfer of its own.
  const tilesMet = axes.map((axis, i) =>
    axis.inStep ? 0 : Math.min(extentOf(source.axes[i].tiles), extentOf(axis) / source.axes[i].tile + 1),
  );
  return MOVE_COST * (moved + sumOf(tilesMet));
}

/**
 * A copy takes its time however few trips the data ask for. So what a dynamic loop looks up, or reads in a lane that
 * works alone, is copied only if that is quicker than one fetch.
 */
function fetchCost(nest: Nest, reach: Reach, cluster: Cluster): number {
  const isAlone = nest.domain.axes.every(({ dim }) => dim < 0);
  const isLookedUp = cluster.reads.some(({ call }) => call.args.some(readsData));
  const followsTrips = (isAlone || isLookedUp) && runsDynamicLoops(definitionsOf(nest.func)[nest.stage]);
  return FETCH_COST * (followsTrips ? 1 : fetchPlan(nest, reach, cluster).fetches);
}

/** Fetching the whole footprint once pays if the tile reads it more than once over. */
function fetchPlan(nest: Nest, reach: Reach, cluster: Cluster): { fetches: number; cached?: Cluster[] } {
  const exact = clusterByReach(nest, reach, cluster.reads);
  const words = sumOf(exact.map(({ footprints }) => volumeOf(footprints)));
  const vectors = words / (nest.domain.grid.packed ? LANES : 1);
  const isInTile = !readsIn([...nest.before, ...nest.after]).some(({ call }) => call.name === cluster.name);
  const pays =
    vectors < loadsOf(cluster) &&
    words * VECTOR_BYTES <= nest.planning.machine.bankBytes / BANK_PARTS.fetched &&
    isInTile &&
    !runsDynamicLoops(definitionsOf(nest.func)[nest.stage]);
  return pays ? { fetches: vectors, cached: exact } : { fetches: loadsOf(cluster) };
}

function fetch(nest: Nest, reach: Reach, cluster: Cluster): void {
  const [cached] = fetchPlan(nest, reach, cluster).cached ?? [];
  const calls = (cached ?? cluster).reads.map(({ call }) => call);
  if (!cached) {
    for (const call of calls) nest.fetched.add(call);
    return;
  }
  const packed = laneDimension(nest, calls);
  const held = withWholeVectors(cached.footprints, packed);
  const box = boxOf(held);
  const { name, span } = calls[0];
  const to = addScratch(nest, { name, span, space: 'bank', box, order: upTo(box.length), packed });
  const copy = copyLoops(nest, { like: calls[0], to, held, slots: box, vector: packed, placeOf: (slots) => slots }, 0);
  for (const { call } of readsIn(copy)) nest.fetched.add(call);
  nest.tile = [...copy, ...redirect(nest, nest.tile, new Set(calls), to, ({ args }) => reach.slotsOf(args, held))];
}
