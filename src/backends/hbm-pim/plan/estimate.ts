/** The time that work takes, closely enough to rank tilings. */
import type { HbmPimMachine } from '../../../isa/hbm-pim/machine.js';
import { sumOf } from '../../../support/integers.js';
import { type Burst, flattened, type SetCommand, stepsOf, type Work } from '../code/work.js';

type Access = Burst | SetCommand;

const REGISTER_ROW = -1;

const writes = (work: Access): boolean => work.kind === 'set' || work.commands[0].kind === 'WR';
const parityOf = (work: Access) => (work.kind === 'set' ? work : work.commands[0]).parity;

/** `groupCycles` is what the ordering primitive before a burst costs. */
export function estimateCycles(works: readonly Work[], { dram }: HbmPimMachine, groupCycles: number): number {
  const turn = (dram.tCL + dram.tRTRS + dram.tWTRL) / 2;
  const rowOf = (work: Access): number =>
    work.kind === 'set' ? REGISTER_ROW : Math.floor(work.commands[0].address.constant / dram.columns);

  const rowSwitchAfter = (work: Access): number =>
    (writes(work) ? dram.tCWL + dram.tWR : dram.tRTP) + dram.tRP + dram.tRCD;

  /** `advance` is how far a loop has moved the address in between. */
  const between = (before: Access, after: Access, advance: number): number => {
    const rowChanges = rowOf(before) === rowOf(after) ? Math.min(1, advance / dram.columns) : 1;
    const rowCycles = parityOf(before) === parityOf(after) ? rowChanges * rowSwitchAfter(before) : 0;
    return Math.max(rowCycles, writes(before) === writes(after) ? 0 : turn) + (before === after ? 0 : groupCycles);
  };

  const cyclesOf = (work: Work): number => {
    if (work.kind !== 'loop') return (work.kind === 'set' ? work.count : stepsOf(work)) * dram.tCCDL;
    const all = flattened(work.body);
    const advanceOf = (access: Access): number =>
      access.kind === 'burst' ? (access.commands[0].address.steps[work.counter] ?? 0) : 0;
    const trip = sequence(work.body) + between(all[all.length - 1], all[0], advanceOf(all[0]));
    // A short trip is over before the other parity has opened its next row.
    const rowBound = all.map((access) =>
      advanceOf(access) >= dram.columns ? cyclesOf(access) + rowSwitchAfter(access) : 0,
    );
    return work.count * Math.max(trip, ...rowBound);
  };

  const sequence = (all: readonly Work[]): number =>
    sumOf(
      all.map((work, at) => {
        const before = at > 0 ? flattened([all[at - 1]]).at(-1) : undefined;
        return cyclesOf(work) + (before ? between(before, flattened([work])[0], 0) : 0);
      }),
    );
  return sequence(works);
}
