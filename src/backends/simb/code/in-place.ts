/**
 * Puts instructions that update their destination into that form: `mac`, `select`, and masked loads. It fuses a
 * product and a sum into a `mac` where the sum's other operand is not needed again.
 */
import { newRegister } from '../../../ir/machine.js';
import { removeDeadCode } from '../../../passes/dead-code.js';
import { findLiveRanges } from '../../../passes/liveness.js';
import type { Draft } from './draft.js';
import { binaryOp, copyOp, DATA, type Instr, makeInstr } from './op.js';

const FUSED = { 'add.f32': ['mul.f32', 'mac.f32'], 'add.i32': ['mul.i32', 'mac.i32'] } as const;

export function updateInPlace(draft: Draft): void {
  removeDeadCode(draft.code);
  dropCopies(draft);
  fuseProducts(draft);
  removeDeadCode(draft.code);
  tieRegisters(draft);
}

function census({ code }: Draft): { uses: Int32Array; defs: Int32Array; definer: (Instr | undefined)[] } {
  const uses = new Int32Array(code.fileOf.length);
  const defs = new Int32Array(code.fileOf.length);
  const definer = new Array<Instr | undefined>(code.fileOf.length);
  for (const block of code.blocks) {
    for (const instr of block.instrs) {
      for (const use of instr.uses) uses[use]++;
      if (instr.def < 0) continue;
      defs[instr.def]++;
      definer[instr.def] = instr;
    }
  }
  return { uses, defs, definer };
}

/** A result that is only copied somewhere goes there at once. */
function dropCopies(draft: Draft): void {
  const { uses, defs } = census(draft);
  for (const block of draft.code.blocks) {
    block.instrs = block.instrs.filter((instr, index) => {
      const before = block.instrs[index - 1];
      const [source] = instr.uses;
      if (!instr.op.copies || before?.def !== source || uses[source] !== 1 || defs[source] !== 1) return true;
      if (before.op.tied || before.op.copies || before.repeatable) return true;
      before.def = instr.def;
      return false;
    });
  }
}

function fuseProducts(draft: Draft): void {
  const { code, machine } = draft;
  const { uses, defs, definer } = census(draft);
  const { start, end, blockStart } = findLiveRanges(code);
  const isConstant = (register: number): boolean => definer[register]?.repeatable === true;
  const isFusable = (product: Instr): boolean =>
    defs[product.def] === 1 && (uses[product.def] === 1 || product.uses.some(isConstant));
  // A fused product's factors are needed for as long as the product was.
  for (const product of definer) {
    if (!product?.op.operation?.startsWith('mul') || !isFusable(product)) continue;
    for (const factor of product.uses) end[factor] = Math.max(end[factor], end[product.def]);
  }

  code.blocks.forEach((block, index) => {
    block.instrs = block.instrs.map((sum, offset) => {
      const { mnemonic, operation, tied } = sum.op;
      if (mnemonic !== 'comp' || tied || (operation !== 'add.f32' && operation !== 'add.i32')) return sum;
      const [multiply, fused] = FUSED[operation];
      for (const side of [1, 0]) {
        const product = definer[sum.uses[side]];
        const total = sum.uses[1 - side];
        if (product?.op.operation !== multiply || product.op.tied || !isFusable(product)) continue;
        if (start[product.def] < blockStart[index] || total === product.def) continue;
        if (product.uses.some((factor) => defs[factor] > 1) && start[product.def] !== blockStart[index] + offset - 1)
          continue;
        const inPlace = total === sum.def || (defs[sum.def] === 1 && end[total] === blockStart[index] + offset);
        if (!inPlace || isConstant(total)) continue;
        const op = { ...binaryOp(DATA, fused), tied: true };
        return makeInstr(machine, op, sum.def, [...product.uses, total], { span: sum.span });
      }
      return sum;
    });
  });
}

function tieRegisters(draft: Draft): void {
  const { code, machine } = draft;
  const { definer } = census(draft);
  const { end } = findLiveRanges(code);
  const renamed = Int32Array.from(code.fileOf.keys());
  let position = 0;
  for (const block of code.blocks) {
    const result: Instr[] = [];
    for (const instr of block.instrs) {
      const last = instr.uses.length - 1;
      const old = instr.uses[last];
      for (let i = 0; i <= last; i++) instr.uses[i] = renamed[instr.uses[i]];
      if (instr.op.tied && old !== instr.def) {
        if (end[old] !== position || definer[old]?.repeatable) {
          const copy = newRegister(code, DATA);
          result.push(makeInstr(machine, copyOp(DATA), copy, [instr.uses[last]], { span: instr.span }));
          instr.uses[last] = copy;
        }
        renamed[instr.def] = instr.uses[last];
      }
      if (instr.def >= 0) instr.def = renamed[instr.def];
      result.push(instr);
      position++;
    }
    block.instrs = result;
  }
}
