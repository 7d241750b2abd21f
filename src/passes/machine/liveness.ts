/**
 * Live ranges over the instructions of all blocks, numbered in order. Each register has one range without holes,
 * from its first definition to its last use, or to the end of a loop that it enters alive.
 */
import type { MachineCode } from '../../ir/machine.js';
import { spend } from '../../ir/work-limit.js';

export interface LiveRanges {
  /** -1 for a register that never appears. */
  readonly start: Int32Array;
  /** The instruction after which it is free. That instruction's own result may take its place. */
  readonly end: Int32Array;
  /** The number of each block's first instruction, then the total. */
  readonly blockStart: readonly number[];
}

export function findLiveRanges<Op>(code: MachineCode<Op>): LiveRanges {
  const start = new Int32Array(code.fileOf.length).fill(-1);
  const end = new Int32Array(code.fileOf.length).fill(-1);
  const blockStart = [0];
  for (const block of code.blocks) blockStart.push(blockStart[blockStart.length - 1] + block.instrs.length);

  spend((code.blocks.length * code.loops.length) >> 2);
  code.blocks.forEach((block, index) => {
    const outermostFirst = code.loops
      .filter((loop) => loop.first <= index && index <= loop.last)
      .sort((a, b) => a.first - b.first || b.last - a.last);
    const loopStarts = outermostFirst.map((loop) => blockStart[loop.first]);
    const loopEnds = outermostFirst.map((loop) => blockStart[loop.last + 1]);
    const innermostStart = loopStarts.at(-1) ?? 0;
    let position = blockStart[index];
    for (let at = 0; at < block.instrs.length; at++) {
      const { def, uses } = block.instrs[at];
      for (let i = def < 0 ? 0 : -1; i < uses.length; i++) {
        const register = i < 0 ? def : uses[i];
        let until = i < 0 ? position + 1 : position;
        if (start[register] < 0) start[register] = position;
        if (start[register] < innermostStart) {
          let loop = 0;
          while (loopStarts[loop] <= start[register]) loop++;
          until = loopEnds[loop];
        }
        if (until > end[register]) end[register] = until;
      }
      position++;
    }
  });
  return { start, end, blockStart };
}

/** For each register file, how many of its registers are alive just after each instruction. */
export function measurePressure<Op>(code: MachineCode<Op>, ranges: LiveRanges, files: number): Int32Array[] {
  const length = ranges.blockStart[code.blocks.length];
  const pressure = Array.from({ length: files }, () => new Int32Array(length + 1));
  code.fileOf.forEach((file, register) => {
    if (ranges.start[register] < 0) return;
    pressure[file][ranges.start[register]]++;
    pressure[file][ranges.end[register]]--;
  });
  for (const alive of pressure) for (let i = 1; i <= length; i++) alive[i] += alive[i - 1];
  return pressure;
}
