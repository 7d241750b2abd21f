/** What the steps that build one kernel's loops share. */
import type { Call, Expr } from '../../../ir/expr.js';
import type { Stmt } from '../../../ir/loop.js';
import { type Box, extentOf, type Interval, type Pipeline } from '../../../ir/pipeline.js';
import { LANES } from '../../../isa/simb/instructions.js';
import type { SimbMachine } from '../../../isa/simb/machine.js';
import type { Footprint } from '../../../passes/analysis/footprint.js';
import { Reach } from '../../../passes/analysis/reach.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { Counters } from '../../../passes/loops/build-loops.js';
import type { Diagnostic } from '../../../support/diagnostic.js';
import type { Arrays } from '../plan/arrays.js';
import { AXES, positionsAlong, runningTiles, type Tiling } from '../plan/grid.js';
import type { Layouts } from '../plan/reduction-trees.js';
import type { Storage } from '../plan/storage.js';
import type { DeviceFunc } from '../plan/versions.js';

/** Variables that tell a lane where it is, along each grid axis. A lane with no tile of its own repeats another's. */
export const TILE = ['$tile0', '$tile1'] as const;
export const POSITION = ['$position0', '$position1'] as const;
export const ROUND = ['$round0', '$round1'] as const;
export const PE = ['$pe0', '$pe1'] as const;
export const LANE = '$lane';

export interface Planning extends Pick<Pipeline, 'inputs'> {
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

  /** `domain` says how its points are distributed. */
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
  analyse(counters: readonly string[] = [], ranges = this.counters.ranges): Reach {
    const { exprs, arrays } = this.planning;
    const fixed = new Set([...TILE, ...counters.filter((name) => name !== LANE)]);
    return new Reach(exprs, arrays.intervals(ranges), ranges, fixed, LANES);
  }
}

export const boxOf = (footprints: readonly Footprint[]): Box =>
  footprints.map((footprint) => ({ min: 0, max: extentOf(footprint) - 1 }));
