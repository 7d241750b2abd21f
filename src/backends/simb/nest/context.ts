/** What the steps that build one kernel's loops share. */
import type { Call, Expr } from '../../../ir/expr.js';
import type { Stmt } from '../../../ir/loop.js';
import { type Box, extentOf, type Interval } from '../../../ir/pipeline.js';
import { visit } from '../../../ir/traverse.js';
import { LANES } from '../../../isa/simb/instructions.js';
import type { SimbMachine } from '../../../isa/simb/machine.js';
import { type Footprint, FootprintAnalysis, slopeKey, startOf } from '../../../passes/analysis/footprint.js';
import { IntervalAnalysis } from '../../../passes/analysis/intervals.js';
import { contains } from '../../../passes/analysis/ranges.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { Counters } from '../../../passes/loops/build-loops.js';
import { remember } from '../../../support/collections.js';
import type { Diagnostic } from '../../../support/diagnostic.js';
import { bitsOf } from '../../../support/scalar-type.js';
import { AXES, positionsAlong, runningTiles, type Tiling } from '../plan/grid.js';
import type { Layouts } from '../plan/reduction-trees.js';
import type { Storage } from '../plan/storage.js';
import type { DeviceFunc } from '../plan/versions.js';
import type { Arrays } from '../plan/views.js';

/** Variables that tell a lane where it is, along each grid axis. A lane with no tile of its own repeats another's. */
export const TILE = ['$tile0', '$tile1'] as const;
export const POSITION = ['$position0', '$position1'] as const;
export const ROUND = ['$round0', '$round1'] as const;
export const PE = ['$pe0', '$pe1'] as const;
export const LANE = '$lane';

export interface Planning {
  readonly machine: SimbMachine;
  readonly exprs: Simplifier;
  readonly arrays: Arrays;
  readonly layouts: Layouts;
  readonly funcs: readonly DeviceFunc[];
  /** An array's dimensions in the order of its storage, innermost first. */
  readonly orderOf: (name: string) => number[];
  /** About how many instructions an unrolled block may have. */
  readonly blockSize: number;
  readonly warnings: Diagnostic[];
}

/** One definition's loops over a tile, in global coordinates. */
export class Nest {
  /** Run once, before and after the rounds. */
  before: Stmt[] = [];
  tile: Stmt[] = [];
  after: Stmt[] = [];
  readonly counters = new Counters();
  readonly scratch = new Map<string, Storage>();
  /** Reads that go straight to the PE that holds the element. */
  readonly fetched = new Set<Call>();

  /** `domain` says how its points are dealt out. */
  constructor(
    readonly planning: Planning,
    readonly func: DeviceFunc,
    readonly stage: number,
    readonly domain: Tiling,
  ) {
    const { ranges } = this.counters;
    ranges.set(LANE, { min: 0, max: LANES - 1 });
    for (const axis of AXES) {
      const { rounds } = domain.axes[axis];
      ranges.set(TILE[axis], runningTiles(domain, axis));
      ranges.set(POSITION[axis], { min: 0, max: positionsAlong(domain.grid.axes[axis], rounds) - 1 });
      ranges.set(ROUND[axis], { min: 0, max: rounds - 1 });
      ranges.set(PE[axis], { min: 0, max: domain.grid.axes[axis].counts.pes - 1 });
    }
  }

  get stmts(): Stmt[] {
    return [...this.before, ...this.tile, ...this.after];
  }

  /** The variable, or its value if it has only one. */
  variable(name: string): Expr {
    const { min, max } = this.counters.ranges.get(name) as Interval;
    const { exprs } = this.planning;
    return min === max ? exprs.int(min, this.func.span) : exprs.variable(name, this.func.span);
  }

  /** Analyses indices while the tile and these loop counters stand still. */
  analyse(counters: readonly string[] = []): Reach {
    return new Reach(
      this.planning,
      this.counters.ranges,
      new Set([...TILE, ...counters.filter((name) => name !== LANE)]),
    );
  }
}

export class Reach {
  readonly intervals: IntervalAnalysis;
  readonly footprints: FootprintAnalysis;
  private readonly anyData: IntervalAnalysis;
  private readonly footprintsOfAnyData: FootprintAnalysis;
  private readonly narrow = new Map<Expr, boolean>();

  constructor(
    private readonly planning: Planning,
    ranges: ReadonlyMap<string, Interval>,
    fixed: ReadonlySet<string>,
  ) {
    this.intervals = planning.arrays.intervals(ranges);
    this.footprints = new FootprintAnalysis(fixed, this.intervals);
    this.anyData = new IntervalAnalysis(ranges);
    this.footprintsOfAnyData = new FootprintAnalysis(fixed, this.anyData);
  }

  /** An index's footprint, or where that is no smaller, the part of `limit` that it can ever reach. */
  within(index: Expr, limit: Interval): Footprint {
    const footprint = this.footprints.of(index);
    return footprint.slopes.size > 0 && extentOf(footprint) <= extentOf(limit) + LANES
      ? footprint
      : this.still(index, limit);
  }

  still(index: Expr, limit: Interval): Footprint {
    const { min, max } = this.intervals.of(index);
    const clip = (value: number): number => Math.max(limit.min, Math.min(limit.max, value));
    return { slopes: new Map(), divisor: 1, min: clip(min), max: clip(max) };
  }

  /**
   * The slot of `index` in a buffer that holds `held`. Points beyond a Func's region run too, on whatever the memory
   * holds, so the slot is clamped unless it is in range for any data.
   */
  slotOf(index: Expr, held: Footprint): Expr {
    const { exprs } = this.planning;
    const slot = exprs.op('sub', index, startOf(held, exprs, index.span));
    const last = extentOf(held) - 1;
    const isInRange = (): boolean => {
      if (contains({ min: 0, max: last }, this.anyData.of(slot))) return true;
      const footprint = this.footprintsOfAnyData.of(index);
      return slopeKey(footprint) === slopeKey(held) && contains(held, footprint);
    };
    return !this.readsNarrowData(index) && isInRange() ? slot : exprs.clamp(slot, 0, last);
  }

  /** A stale word need not be a value of its type. */
  private readsNarrowData(index: Expr): boolean {
    return remember(this.narrow, index, () => {
      let found = false;
      visit([index], (expr) => {
        found ||= expr.kind === 'call' && bitsOf(expr.type) < 32;
      });
      return found;
    });
  }
}

export const boxOf = (footprints: readonly Footprint[]): Box =>
  footprints.map((footprint) => ({ min: 0, max: extentOf(footprint) - 1 }));
