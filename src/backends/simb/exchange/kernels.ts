/** An exchange as kernels: one, or several if its code and the vectors in transit would not fit the VSM at once. */
import { INSTRUCTION_BYTES, VECTOR_BYTES } from '../../../isa/simb/instructions.js';
import { remember } from '../../../support/collections.js';
import { sumOf, upTo } from '../../../support/integers.js';
import type { Draft } from '../code/draft.js';
import { unitsInVault, vaultNumberOf, vaultOfUnit } from '../plan/grid.js';
import { isAbsolute, type Job, type Move, planJobs, pointsOf, type Route, splitJob } from './jobs.js';
import { Mover } from './mover.js';
import { type Wiring, wire } from './routes.js';
import { type Exchange, planTransfers } from './transfers.js';

export interface ProgramWriter {
  readonly vaults: readonly number[];
  readonly write: (draft: Draft) => void;
}

const MOST_BLOCK_MOVES = 40;

/** Each kernel has a program for each class of vaults. */
export function exchangeKernels(exchange: Exchange): ProgramWriter[][] {
  const { tiling, axis, otherUnits } = exchange;
  const { grid } = tiling;
  const { vsmBytes } = grid.machine;
  const otherAxis = grid.axes[1 - axis];
  const others = [...new Set([...otherUnits].map((unit) => unit % unitsInVault(otherAxis)))].sort((a, b) => a - b);
  const otherVaults = [
    ...new Set([...otherUnits].map((unit) => vaultNumberOf(grid, 1 - axis, vaultOfUnit(otherAxis, unit)))),
  ];
  const wirings = new Map<Route, Wiring>();
  const wiringOf = (route: Route): Wiring => remember(wirings, route, () => wire(route, grid, axis, others));
  const blockMoves = Math.max(1, Math.min(MOST_BLOCK_MOVES, vsmBytes >> 12));
  const setup = { axis: grid.axes[axis], absolute: isAbsolute(exchange), wiringOf, blockMoves };

  const arriving = ({ route }: Move): number => wiringOf(route).remotes.length * VECTOR_BYTES;
  const bytesOf = ({ moves, repeats }: Job): number => {
    const points = pointsOf(repeats);
    const wired = moves.map(({ route }) => wiringOf(route));
    // The loops have a remainder at each level, so up to twice a block is written for each.
    const copies = (unroll: number): number => Math.min(points, Math.max(1, unroll) * 2 ** repeats.length);
    const requests = sumOf(wired.map(({ remotes }) => remotes.length));
    const passing = sumOf(wired.map(({ pickups }) => 8 + 2 * pickups.length)) * copies(blockMoves / moves.length);
    const setUp = sumOf(
      wired.map(({ pickups, remotes }) => 14 * pickups.length + 30 * new Set(remotes.map(({ vault }) => vault)).size),
    );
    const instructions = passing + 3 * requests * copies((16 * blockMoves) / Math.max(1, requests)) + setUp + 40;
    return instructions * INSTRUCTION_BYTES + sumOf(moves.map(arriving)) * points;
  };
  const room = 0.8 * vsmBytes - 2048;
  const fitting = (job: Job): Job[] => {
    const { moves } = job;
    if (bytesOf(job) <= room || moves.length === 1) return [job];
    return [moves.slice(0, moves.length >> 1), moves.slice(moves.length >> 1)].flatMap((half) =>
      fitting({ ...job, moves: half }),
    );
  };

  const classes = planJobs(exchange, planTransfers(exchange)).map(({ vaults, jobs }) => {
    const batches: Job[][] = [];
    let left = 0;
    for (const job of jobs.flatMap((whole) => splitJob(whole, arriving, room / 2)).flatMap(fitting)) {
      if (bytesOf(job) > left) {
        batches.push([]);
        left = room;
      }
      batches[batches.length - 1].push(job);
      left -= bytesOf(job);
    }
    const numbers = vaults.flatMap((vault) => otherVaults.map((other) => other + vaultNumberOf(grid, axis, vault)));
    return { vaults: numbers.sort((a, b) => a - b), batches };
  });

  return upTo(Math.max(0, ...classes.map(({ batches }) => batches.length))).map((n) => {
    const busy = classes.filter(({ batches }) => n < batches.length);
    const waits = busy.some(({ batches }) => batches[n].some(({ moves }) => moves.some((move) => arriving(move) > 0)));
    return busy.map(({ vaults, batches }) => ({
      vaults,
      write: (draft) => new Mover(draft, setup).emit(batches[n], waits),
    }));
  });
}
