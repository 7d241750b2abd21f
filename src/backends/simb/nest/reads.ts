/** Finds the reads in a nest, and groups those that one buffer can serve. */

import type { Call, Expr } from '../../../ir/expr.js';
import { type Stmt, storesIn } from '../../../ir/loop.js';
import { volumeOf } from '../../../ir/pipeline.js';
import { visit } from '../../../ir/traverse.js';
import { COST, spend } from '../../../ir/work-limit.js';
import { pesPerVault } from '../../../isa/simb/machine.js';
import { type Footprint, unite } from '../../../passes/analysis/footprint.js';
import type { Reach } from '../../../passes/analysis/reach.js';
import { sumOf } from '../../../support/integers.js';
import { expectedPoints, guessedTrips } from '../plan/trips.js';
import { LANE, type Nest } from './context.js';

export interface Read {
  readonly call: Call;
  /** How often each lane runs it. */
  readonly count: number;
  /** The PEs that need it, as a `simb_mask`, with a tile or without. If absent, those that have a tile. */
  readonly units?: number;
}

interface StoredRead extends Read {
  /** The array that its statement stores to. */
  readonly destination: string;
}

export function readsIn(stmts: readonly Stmt[], count = 1, units?: number): StoredRead[] {
  return stmts.flatMap((stmt): StoredRead[] => {
    if (stmt.kind === 'barrier') return [];
    if (stmt.kind === 'masked') return readsIn(stmt.body, count, stmt.units);
    if (stmt.kind === 'store') return readsOf([...stmt.index, stmt.value], { destination: stmt.name, count, units });
    if (!stmt.count) return readsIn(stmt.body, count * (stmt.name === LANE ? 1 : stmt.extent), units);
    const before = readsOf([stmt.count], { destination: storesIn(stmt.body)[0].name, count, units });
    // What gives the count is not read again inside.
    const inside = readsIn(stmt.body, count * guessedTrips(stmt.extent), units);
    return [...before, ...inside.filter(({ call }) => !before.some((read) => read.call === call))];
  });
}

function readsOf(roots: readonly Expr[], site: Omit<StoredRead, 'call'>): StoredRead[] {
  const calls: Call[] = [];
  let repeats = 1;
  visit(roots, (expr) => {
    if (expr.kind === 'call') calls.push(expr);
    if (expr.kind === 'reduce') repeats = Math.max(repeats, expectedPoints(expr.vars));
  });
  return calls.map((call) => ({ call, ...site, count: site.count * repeats }));
}

/**
 * The reads of a whole nest. A PE with no tile of its own still brings its part of a staged image, so it needs all that
 * the part is computed from: the reads of `compute_at` Funcs that are staged, and of those that they read in turn.
 */
export function readsOfNest(nest: Nest): Read[] {
  const reads = readsIn(nest.stmts);
  const staged = new Set(reads.flatMap(({ call, units }) => (units === undefined ? [] : call.name)));
  const feedsImage = ({ destination }: StoredRead): boolean => nest.scratch.has(destination) && staged.has(destination);
  // A buffer is filled before it is read, so one pass backwards follows every chain.
  for (const read of reads.toReversed()) if (feedsImage(read)) staged.add(read.call.name);
  const everyPe = 2 ** pesPerVault(nest.planning.machine) - 1;
  return reads.map((read) => (read.units === undefined && feedsImage(read) ? { ...read, units: everyPe } : read));
}

export interface Cluster {
  readonly name: string;
  readonly reads: Read[];
  /** For each dimension. */
  footprints: readonly Footprint[];
}

export const loadsOf = ({ reads }: Cluster): number => sumOf(reads.map((read) => read.count));

/** The largest box around two others: so many times their elements, and some more. */
const MAX_UNION = { factor: 2, elements: 64 };

/** Reads share a cluster if they move together, and one box around them wastes little. */
export function clusterReads(reads: readonly Read[], footprintsOf: (call: Call) => Footprint[]): Cluster[] {
  const clusters: Cluster[] = [];
  for (const read of reads) {
    spend(COST.analysis + clusters.length);
    const own = footprintsOf(read.call);
    const joined = clusters.some((cluster) => {
      if (cluster.name !== read.call.name) return false;
      spend(COST.analysis);
      const united = own.map((footprint, dim) => unite([footprint, cluster.footprints[dim]]));
      if (!united.every((footprint) => footprint !== undefined)) return false;
      const apart = volumeOf(own) + volumeOf(cluster.footprints);
      if (volumeOf(united) > MAX_UNION.factor * apart + MAX_UNION.elements) return false;
      cluster.footprints = united;
      cluster.reads.push(read);
      return true;
    });
    if (!joined) clusters.push({ name: read.call.name, reads: [read], footprints: own });
  }
  return clusters;
}

/** Clusters reads by the coordinates that they reach, as far as those are needed. */
export const clusterByReach = ({ planning }: Nest, reach: Reach, reads: readonly Read[]): Cluster[] =>
  clusterReads(reads, ({ name, args }) =>
    args.map((index, dim) => reach.within(index, planning.arrays.viewOf(name).needed[dim])),
  );
