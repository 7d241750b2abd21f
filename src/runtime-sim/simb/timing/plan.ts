/** What timing needs to know of each instruction, as a record of words. */
import {
  ALL_LANES,
  type Instruction,
  instructionSpec,
  type Mnemonic,
  operationSpec,
  type RegisterFile,
} from '../../../isa/simb/instructions.js';
import { baseLatency } from '../../../isa/simb/latency.js';
import type { SimbMachine } from '../../../isa/simb/machine.js';
import { allPes, type InstructionLine } from '../../../isa/simb/operands.js';

/** Those from `Compute` on are broadcast to the PEs. */
export enum Kind {
  Barrier,
  Control,
  Jump,
  ControlVsm,
  Request,
  Compute,
  Vsm,
  ReadPgsm,
  WritePgsm,
  LoadRegister,
  StoreRegister,
  LoadPgsm,
  StorePgsm,
}

export enum Plan {
  Kind,
  Latency,
  Pes,
  Lanes,
  /** Registers of all three files are numbered in one range. */
  Written,
  ReadCount,
  Reads,
  /** A req reads up to six registers. */
  Fields = 12,
}

export enum Register {
  None = -1,
}

const KINDS: Record<Mnemonic, Kind> = {
  comp: Kind.Compute,
  calc_arf: Kind.Compute,
  mov_drf: Kind.Compute,
  mov_arf: Kind.Compute,
  ld_rf: Kind.LoadRegister,
  st_rf: Kind.StoreRegister,
  ld_pgsm: Kind.LoadPgsm,
  st_pgsm: Kind.StorePgsm,
  rd_pgsm: Kind.ReadPgsm,
  wr_pgsm: Kind.WritePgsm,
  rd_vsm: Kind.Vsm,
  wr_vsm: Kind.Vsm,
  seti_vsm: Kind.ControlVsm,
  ld_crf: Kind.ControlVsm,
  req: Kind.Request,
  jump: Kind.Jump,
  cjump: Kind.Jump,
  calc_crf: Kind.Control,
  seti_crf: Kind.Control,
  sync: Kind.Barrier,
};

export const registerCount = (machine: SimbMachine): number =>
  machine.dataRegisters + machine.addressRegisters + machine.controlRegisters;

/** One record for each instruction, and a last one of zeros: the barrier that ends the kernel. */
export function planTiming(lines: readonly InstructionLine[], machine: SimbMachine): Int32Array {
  const plan = new Int32Array((lines.length + 1) * Plan.Fields);
  const firstOf = { d: 0, a: machine.dataRegisters, c: machine.dataRegisters + machine.addressRegisters };
  const everyPe = allPes(machine);
  for (let pc = 0; pc < lines.length; pc++) {
    const { instruction } = lines[pc];
    const at = pc * Plan.Fields;
    plan[at + Plan.Kind] = KINDS[instruction.mnemonic];
    plan[at + Plan.Latency] = baseLatency(machine, instruction.mnemonic, instruction.operation);
    plan[at + Plan.Pes] = instruction.pes ?? everyPe;
    plan[at + Plan.Lanes] = instruction.lanes ?? ALL_LANES;
    planRegisters(instruction, firstOf, plan, at);
  }
  return plan;
}

function planRegisters(instruction: Instruction, firstOf: Record<RegisterFile, number>, plan: Int32Array, at: number) {
  const { mnemonic, operation, operands } = instruction;
  const specs = instructionSpec(mnemonic).operands;
  const accumulates = operation !== undefined && operationSpec(operation).accumulates;
  plan[at + Plan.Written] = Register.None;
  for (let index = 0; index < operands.length; index++) {
    const operand = operands[index];
    if (operand.kind === 'immediate' || operand.kind === 'label') continue;
    const register = firstOf[operand.kind] + operand.value;
    const isWritten = specs[index].written && !specs[index].memory;
    if (isWritten) plan[at + Plan.Written] = register;
    if (!isWritten || accumulates) plan[at + Plan.Reads + plan[at + Plan.ReadCount]++] = register;
  }
}
