import type { MachineCode, MachineInstr } from '../ir/machine.js';

/** Drops the instructions that no store, transfer or jump needs. */
export function removeDeadCode<Op>(code: MachineCode<Op>): void {
  const needed = new Uint8Array(code.fileOf.length);
  const isNeeded = (instr: MachineInstr<Op>): boolean => instr.def < 0 || needed[instr.def] === 1;
  // Values that travel round a loop take another sweep.
  for (let changed = true; changed; ) {
    changed = false;
    for (let b = code.blocks.length - 1; b >= 0; b--) {
      const { instrs } = code.blocks[b];
      for (let i = instrs.length - 1; i >= 0; i--) {
        if (!isNeeded(instrs[i])) continue;
        for (const use of instrs[i].uses) {
          changed ||= needed[use] === 0;
          needed[use] = 1;
        }
      }
    }
  }
  for (const block of code.blocks) block.instrs = block.instrs.filter(isNeeded);
}
