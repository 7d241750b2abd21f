/**
 * The machine seen as a two-dimensional grid, and arrays cut into tiles over it.
 *
 * Each level of the machine (PEs, groups, vaults, cubes) is factored between two axes. A place along an axis is a
 * *unit*. A *position* adds the round, when a unit takes several tiles in turn, and the lane, when the four lanes
 * hold four different tiles. From its least digit up a position is: PE, round, group, vault, cube, lane.
 */
import { type Box, extentOf, type Interval } from '../../../ir/pipeline.js';
import { COST, spend } from '../../../ir/work-limit.js';
import { LANES } from '../../../isa/simb/instructions.js';
import type { SimbMachine } from '../../../isa/simb/machine.js';
import { divisorsOf, productOf, roundDown, roundUp, upTo } from '../../../support/integers.js';

export const LEVELS = ['pes', 'groups', 'vaults', 'cubes'] as const;
export type Level = (typeof LEVELS)[number];

export interface Axis {
  /** How many of each level lie along it. */
  readonly counts: Readonly<Record<Level, number>>;
  /** What a step along it adds to the number of the PE, group, vault or cube. */
  readonly steps: Readonly<Record<Level, number>>;
  /** 4 if its positions run on through the lanes. */
  readonly lanes: number;
}

export interface Grid {
  readonly machine: SimbMachine;
  readonly axes: readonly [Axis, Axis];
  readonly laneAxis: number;
  /** The lanes hold four consecutive points along `laneAxis`, as `vectorize` asks, and not four tiles. */
  readonly packed: boolean;
}

export const AXES = [0, 1] as const;

/** Tile n covers `tile` coordinates from `origin + n × tile`, and lies at position `n × spacing`. */
export interface AxisTiling {
  /** -1 if no dimension lies along the axis. There is then one tile of one coordinate, 0. */
  readonly dim: number;
  readonly origin: number;
  readonly tile: number;
  readonly spacing: number;
  readonly rounds: number;
  /** The tiles that hold any of the array. */
  readonly tiles: Interval;
}

export interface Tiling {
  readonly grid: Grid;
  readonly axes: readonly AxisTiling[];
  /** Every lane of every PE holds all of it. */
  readonly replicated?: boolean;
}

export const UNTILED: AxisTiling = { dim: -1, origin: 0, tile: 1, spacing: 1, rounds: 1, tiles: { min: 0, max: 0 } };

export function allGrids(machine: SimbMachine, packed: boolean): Grid[] {
  let firsts: Partial<Record<Level, number>>[] = [{}];
  for (const level of LEVELS) {
    const counts = divisorsOf(machine[level]).toReversed();
    firsts = firsts.flatMap((first) => counts.map((count) => ({ ...first, [level]: count })));
  }
  return (firsts as Record<Level, number>[]).flatMap((first) =>
    (packed ? [0] : [1, 0]).map((laneAxis): Grid => {
      const each = (of: (level: Level) => number): Record<Level, number> => ({
        pes: of('pes'),
        groups: of('groups'),
        vaults: of('vaults'),
        cubes: of('cubes'),
      });
      const lanes = (axis: number): number => (axis === laneAxis && !packed ? LANES : 1);
      const second = { counts: each((level) => machine[level] / first[level]), steps: first, lanes: lanes(1) };
      return { machine, axes: [{ counts: first, steps: each(() => 1), lanes: lanes(0) }, second], laneAxis, packed };
    }),
  );
}

export const unitsInVault = ({ counts }: Axis): number => counts.pes * counts.groups;
export const vaultsAlong = ({ counts }: Axis): number => counts.vaults * counts.cubes;
export const unitsAlong = (axis: Axis): number => unitsInVault(axis) * vaultsAlong(axis);
export const positionsAlong = (axis: Axis, rounds: number): number => productOf([unitsAlong(axis), rounds, axis.lanes]);

export interface Site {
  readonly unit: number;
  readonly round: number;
  readonly lane: number;
}

export function siteOf(axis: Axis, rounds: number, position: number): Site {
  const { pes } = axis.counts;
  const units = unitsAlong(axis);
  const above = Math.floor(position / (pes * rounds)) * pes;
  return {
    unit: (above % units) + (position % pes),
    round: Math.floor(position / pes) % rounds,
    lane: Math.floor(above / units),
  };
}

/** What a unit adds to a PE's bit in a `simb_mask`. */
export function maskBitOf(grid: Grid, axis: number, unit: number): number {
  const { counts, steps } = grid.axes[axis];
  const group = (Math.floor(unit / counts.pes) % counts.groups) * steps.groups;
  return group * grid.machine.pes + (unit % counts.pes) * steps.pes;
}

/** What the nth vault along an axis adds to a vault's number across the machine. */
export function vaultNumberOf(grid: Grid, axis: number, vault: number): number {
  const { counts, steps } = grid.axes[axis];
  return (vault % counts.vaults) * steps.vaults + Math.floor(vault / counts.vaults) * steps.cubes * grid.machine.vaults;
}

export const vaultOfUnit = (axis: Axis, unit: number): number => Math.floor(unit / unitsInVault(axis));

/** The `vaultNumberOf` each vault that holds any of these units of an axis. */
export function vaultsOfUnits(grid: Grid, axis: number, units: Iterable<number>): number[] {
  const along = new Set([...units].map((unit) => vaultOfUnit(grid.axes[axis], unit)));
  return [...along].map((vault) => vaultNumberOf(grid, axis, vault));
}

/** The positions along an axis at which an array has a tile. */
function positionsOf({ grid, axes, replicated }: Tiling, axis: number): number[] {
  if (replicated) return upTo(positionsAlong(grid.axes[axis], 1));
  const { tiles, spacing } = axes[axis];
  spend(COST.visit * extentOf(tiles));
  return upTo(tiles.max - tiles.min + 1).map((n) => (tiles.min + n) * spacing);
}

export const sitesOf = (tiling: Tiling, axis: number): Site[] =>
  positionsOf(tiling, axis).map((position) => siteOf(tiling.grid.axes[axis], tiling.axes[axis].rounds, position));

export const unitsOf = (tiling: Tiling, axis: number): Set<number> =>
  new Set(sitesOf(tiling, axis).map((site) => site.unit));

/** It takes a look at every tile, and each read of an array asks again. */
const holders = new WeakMap<Tiling, readonly number[]>();

export function vaultsHolding(tiling: Tiling): readonly number[] {
  const known = holders.get(tiling);
  if (known) return known;
  const [first, second] = AXES.map((axis) => vaultsOfUnits(tiling.grid, axis, unitsOf(tiling, axis)));
  const vaults = second.flatMap((b) => first.map((a) => a + b)).sort((a, b) => a - b);
  holders.set(tiling, vaults);
  return vaults;
}

/** The grid axis along which a dimension of a tiling or a storage lies, or -1. */
export const axisOf = ({ axes }: { readonly axes: readonly { readonly dim: number }[] }, dim: number): number =>
  axes.findIndex((along) => along.dim === dim);

/** The dimension whose consecutive points share a vector, or -1. */
export const packedDimension = ({ grid, axes }: Tiling): number => (grid.packed ? axes[grid.laneAxis].dim : -1);

/** The coordinates that a tile computes, less `tile` times its number. A lone tile stops where the array does. */
export function tileSpan(tiling: Tiling, axis: number, region: Box): Interval {
  const { dim, origin, tile, tiles } = tiling.axes[axis];
  if (dim < 0 || tiles.min !== tiles.max) return { min: origin, max: origin + tile - 1 };
  const [min, max] = [region[dim].min - tile * tiles.min, region[dim].max - tile * tiles.min];
  return { min: packedDimension(tiling) === dim ? origin : min, max };
}

/** The tiles that a kernel runs: those of the array, and with them the rest of their groups'. */
export function runningTiles({ grid, axes }: Tiling, axis: number): Interval {
  const { tiles, spacing } = axes[axis];
  const { pes } = grid.axes[axis].counts;
  if (spacing > 1 || tiles.min === tiles.max) return tiles;
  return { min: roundDown(tiles.min, pes), max: roundUp(tiles.max + 1, pes) - 1 };
}
