/**
 * Assigns registers to the values that outlive a block.
 *
 *   %s = 0; loop: %s = %s + %a   →   %s has register 0 throughout, and %a is left to its block
 */
import type { RegisterFile } from '../../../isa/amc/instructions.js';
import { getOrInsert, groupBy } from '../../../support/collections.js';
import type { Block, Region, Virtual } from './code.js';

/** Positions count operations in the order of the text. */
interface Range {
  readonly register: Virtual;
  readonly block: Block;
  readonly first: number;
  last: number;
  outlivesBlock: boolean;
  accesses: number;
}

/** The ranges of the values that outlive a block, and each block's first position. */
function liveRanges(whole: Region): { ranges: Range[]; starts: Map<Block, number> } {
  const starts = new Map<Block, number>();
  const ranges = new Map<Virtual, Range>();
  let position = 0;
  const touch = (register: Virtual, block: Block): void => {
    const make = (): Range => ({ register, block, first: position, last: 0, outlivesBlock: false, accesses: 0 });
    const range = getOrInsert(ranges, register, make);
    range.last = position;
    range.outlivesBlock ||= block !== range.block;
    range.accesses += block.frequency;
  };
  const visit = (region: Region): void => {
    for (const part of region) {
      if (part.kind === 'block') {
        starts.set(part, position);
        for (const { reads, result } of part.operations) {
          for (const { register } of reads) touch(register, part);
          if (result) touch(result, part);
          position++;
        }
        continue;
      }
      const start = position;
      // A branch reads its scalar after the block before, and cannot read a spill slot.
      const tested = part.test ?? part.skip;
      const own = tested && ranges.get(tested);
      if (own) Object.assign(own, { last: start, outlivesBlock: true, accesses: Number.MAX_SAFE_INTEGER });
      visit(part.body);
      // What comes from outside must last for the next trip.
      for (const range of ranges.values()) if (range.first < start && range.last >= start) range.last = position;
      position++;
    }
  };
  visit(whole);
  return { ranges: [...ranges.values()].filter((range) => range.outlivesBlock), starts };
}

/** Gives the busiest values of a file the first `count` registers of their slices, and returns the others. */
export function assignGlobalRegisters(region: Region, file: RegisterFile, count: number): Set<Virtual> {
  const spilled = new Set<Virtual>();
  const ranges = liveRanges(region).ranges.filter(({ register }) => register.file === file);
  for (const ofSlice of groupBy(ranges, ({ register }) => register.slice).values()) {
    const occupants = Array.from({ length: count }, (): Range[] => []);
    for (const range of ofSlice.sort((a, b) => b.accesses - a.accesses)) {
      const assigned = occupants.findIndex((all) =>
        all.every(({ first, last }) => last < range.first || range.last < first),
      );
      if (assigned < 0) spilled.add(range.register);
      else {
        occupants[assigned].push(range);
        range.register.assigned = assigned;
      }
    }
  }
  return spilled;
}

/** For each block, the values with a global register that are live somewhere in it. */
export function liveGlobalsOf(whole: Region): Map<Block, Virtual[]> {
  const { ranges, starts } = liveRanges(whole);
  const globals = ranges.filter(({ register }) => register.assigned !== undefined);
  const liveIn = ({ operations }: Block, start: number): Virtual[] =>
    globals.flatMap(({ register, first, last }) =>
      first < start + operations.length && last >= start ? register : [],
    );
  return new Map([...starts].map(([block, start]) => [block, liveIn(block, start)]));
}
