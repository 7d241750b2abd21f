/**
 * Memory-order enforcement. A bank is fast only within a row, so loads are gathered into bursts, as long as the
 * registers allow and sorted by address, and reordering is then held to that sequence of loads and stores.
 */
import { type DramCosts, dramAccessOf, type MachineCode, type MachineInstr, type MemoryAccess } from '../ir/machine.js';
import { cheapest } from '../support/collections.js';
import { findDependences, type OnDependence } from './dependences.js';
import { DramClock } from './dram-clock.js';
import { findLiveRanges, measurePressure } from './liveness.js';

/** The dependences that keep accesses with foreseeable addresses in the order that they have. */
export function chainAccesses<Op>(instrs: readonly MachineInstr<Op>[], report: OnDependence): void {
  let previous = -1;
  instrs.forEach((instr, index) => {
    if (dramAccessOf(instr)?.dram !== 'stream') return;
    if (previous >= 0) report(previous, index, 'order');
    previous = index;
  });
}

/** Registers that bursts leave for overlapping the arithmetic, where there is any. */
const SPARE_REGISTERS = 6;

/** `file` is the register file that loads write, and `sizes` the size of each file. */
export function gatherLoads<Op>(code: MachineCode<Op>, file: number, sizes: readonly number[], dram: DramCosts): void {
  const ranges = findLiveRanges(code);
  const pressure = measurePressure(code, ranges, sizes.length)[file];
  code.blocks.forEach((block, index) => {
    const alive = pressure.subarray(ranges.blockStart[index], ranges.blockStart[index + 1]);
    const survey = surveyBlock(block.instrs, alive, dram);
    if (survey.loads.length < 2) return;
    const arithmetic = 1 - survey.accesses.length / block.instrs.length;
    const limit = sizes[file] - (arithmetic > 0.4 ? Math.min(SPARE_REGISTERS, sizes[file] >> 3) : 0);
    const plans = [false, true].map((ahead) => planBursts(survey, limit, ahead));
    block.instrs = applyPlan(
      block.instrs,
      cheapest(plans, (plan) => estimateCycles(survey, plan)),
    );
  });
}

interface Load {
  readonly index: number;
  readonly access: MemoryAccess;
  /** The first position that it may move to. */
  readonly earliest: number;
}

interface Survey {
  readonly loads: readonly Load[];
  readonly accesses: readonly { readonly index: number; readonly access: MemoryAccess }[];
  readonly alive: Int32Array;
  readonly dram: DramCosts;
}

/** Its loads go just before the instruction at `position`. */
interface Burst {
  readonly position: number;
  readonly loads: Load[];
}

function surveyBlock<Op>(instrs: readonly MachineInstr<Op>[], alive: Int32Array, dram: DramCosts): Survey {
  const earliest = new Int32Array(instrs.length);
  findDependences(instrs, (before, after) => {
    earliest[after] = Math.max(earliest[after], before + 1);
  });
  const loads: Load[] = [];
  const accesses: Survey['accesses'][number][] = [];
  instrs.forEach((instr, index) => {
    const access = dramAccessOf(instr);
    if (access?.dram !== 'stream') return;
    accesses.push({ index, access });
    if (!access.write && instr.def >= 0) loads.push({ index, access, earliest: earliest[index] });
  });
  return { loads, accesses, alive, dram };
}

/**
 * A burst starts where its first load stood, or with `ahead`, where the first load of the burst before it stood,
 * so that it arrives while that one is worked on. It takes loads while the registers last.
 */
function planBursts({ loads, alive, dram }: Survey, limit: number, ahead: boolean): Burst[] {
  const pressure = alive.slice();
  const bursts: Burst[] = [];
  const raise = (from: number, to: number, change: number): void => {
    for (let at = from; at < to; at++) pressure[at] += change;
  };
  const fits = (load: Load, position: number, room: number): boolean => {
    if (load.earliest > position) return false;
    for (let at = position; at < load.index; at++) if (pressure[at] + room > limit) return false;
    return true;
  };

  let previous: Load | undefined;
  for (let next = 0; next < loads.length; ) {
    const first = loads[next];
    const position = ahead && previous && fits(first, previous.index, 1) ? previous.index : first.index;
    const taken = [first];
    raise(position, first.index, 1);
    for (let i = next + 1; i < loads.length; i++) {
      // The burst after this one will want as many registers again.
      const room = 1 + (ahead ? Math.max(0, taken.length - (first.index - position)) : 0);
      if (!fits(loads[i], position, 1) || (ahead && !fits(loads[i], first.index, Math.max(room, taken.length)))) break;
      raise(position, loads[i].index, 1);
      taken.push(loads[i]);
    }
    const length = next + taken.length < loads.length ? lengthAtRowEnd(loads, next, taken.length, dram) : taken.length;
    for (const load of taken.splice(length)) raise(position, load.index, -1);
    bursts.push({ position, loads: taken.sort((a, b) => compareAccesses(a.access, b.access)) });
    previous = first;
    next += length;
  }
  return bursts;
}

const compareAccesses = (a: MemoryAccess, b: MemoryAccess): number =>
  a.object - b.object || a.base - b.base || a.first - b.first;

/** Shortens a burst, by less than half, if it can then end where the loads move on to other rows. */
function lengthAtRowEnd(loads: readonly Load[], start: number, length: number, dram: DramCosts): number {
  const rowOf = ({ access }: Load): string => `${access.object} ${Math.floor(access.first / dram.rowBytes)}`;
  const continues = (cut: number): boolean => {
    const next = loads[start + cut];
    return loads
      .slice(start, start + cut)
      .some((load) => Math.abs(load.access.first - next.access.first) <= 64 && rowOf(load) === rowOf(next));
  };
  for (let cut = length; cut * 2 > length; cut--) if (!continues(cut)) return cut;
  return length;
}

/** A coarse run of the plan: one cycle an instruction and an address, and a wait for each load where it stood. */
function estimateCycles({ accesses, alive, dram }: Survey, bursts: readonly Burst[]): number {
  const clock = new DramClock(dram);
  const arrival = new Map<number, number>();
  let delay = 0;
  let end = 0;
  let next = 0;
  for (const { index, access } of accesses) {
    for (; next < bursts.length && bursts[next].position <= index; next++) {
      for (const load of bursts[next].loads) {
        delay += 2;
        arrival.set(load.index, clock.serve(load.access, bursts[next].position + delay));
      }
    }
    const arrives = arrival.get(index);
    if (arrives === undefined) end = clock.serve(access, index + ++delay);
    else delay = Math.max(delay - 1, arrives - index);
  }
  return Math.max(end, alive.length + delay);
}

function applyPlan<Op>(instrs: readonly MachineInstr<Op>[], bursts: readonly Burst[]): MachineInstr<Op>[] {
  const result: MachineInstr<Op>[] = [];
  const moved = new Uint8Array(instrs.length);
  let next = 0;
  instrs.forEach((instr, index) => {
    for (; next < bursts.length && bursts[next].position <= index; next++) {
      for (const load of bursts[next].loads) {
        result.push(instrs[load.index]);
        moved[load.index] = 1;
      }
    }
    if (!moved[index]) result.push(instr);
  });
  return result;
}
