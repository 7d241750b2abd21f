/** Finds the reads in a nest, and groups those that one buffer can serve. */

import { pointsIn } from '../../../ir/dimensions.js';
import type { Call, Expr } from '../../../ir/expr.js';
import type { Stmt } from '../../../ir/loop.js';
import { volumeOf } from '../../../ir/pipeline.js';
import { visit } from '../../../ir/traverse.js';
import { COST, spend } from '../../../ir/work-limit.js';
import { type Footprint, unite } from '../../../passes/analysis/footprint.js';
import { sumOf } from '../../../support/integers.js';
import { LANE } from './context.js';

export interface Read {
  readonly call: Call;
  /** How often each lane runs it. */
  readonly count: number;
  /** The PEs that need it, as a `simb_mask`; all if absent. */
  readonly units?: number;
}

export function readsIn(stmts: readonly Stmt[], count = 1, units?: number): Read[] {
  return stmts.flatMap((stmt): Read[] => {
    if (stmt.kind === 'barrier') return [];
    if (stmt.kind === 'masked') return readsIn(stmt.body, count, stmt.units);
    if (stmt.kind === 'for') return readsIn(stmt.body, count * (stmt.name === LANE ? 1 : stmt.extent), units);
    const calls: Call[] = [];
    let repeats = 1;
    visit([...stmt.index, stmt.value], (expr: Expr) => {
      if (expr.kind === 'call') calls.push(expr);
      if (expr.kind === 'reduce') repeats = Math.max(repeats, pointsIn(expr.vars));
    });
    return calls.map((call) => ({ call, count: count * repeats, units }));
  });
}

export interface Cluster {
  readonly name: string;
  readonly reads: Read[];
  /** For each dimension. */
  footprints: readonly Footprint[];
}

export const loadsOf = ({ reads }: Cluster): number => sumOf(reads.map((read) => read.count));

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
      if (volumeOf(united) > 2 * (volumeOf(own) + volumeOf(cluster.footprints)) + 64) return false;
      cluster.footprints = united;
      cluster.reads.push(read);
      return true;
    });
    if (!joined) clusters.push({ name: read.call.name, reads: [read], footprints: own });
  }
  return clusters;
}
