/** The machine passes, from selected instructions to a program that can be printed. */
import { snapshotOf, verifySameDataflow } from '../../../ir/verify-machine.js';
import { keepsToTableI } from '../../../isa/simb/extensions.js';
import { ID_REGISTERS, INSTRUCTION_BYTES, VECTOR_BYTES } from '../../../isa/simb/instructions.js';
import type { Program } from '../../../isa/simb/program.js';
import { type AllocationPolicy, allocateRegisters } from '../../../passes/machine/allocate-registers.js';
import { chainAccesses, gatherAccesses } from '../../../passes/machine/memory-order.js';
import { reorder } from '../../../passes/machine/reorder.js';
import { spillToFit } from '../../../passes/machine/spill.js';
import { refuse } from '../../../support/diagnostic.js';
import { sumOf } from '../../../support/integers.js';
import { materialiseAddresses } from './addresses.js';
import type { Draft } from './draft.js';
import { checkExtensions, emitProgram } from './emit.js';
import { updateInPlace } from './in-place.js';
import { ADDRESS, CONTROL, DATA, dramCosts } from './op.js';
import { addressSpiller, dataSpiller } from './spillers.js';

export interface MachineOptions {
  readonly regalloc: AllocationPolicy;
  readonly reorder: boolean;
  readonly memoryOrder: boolean;
  /** Check that allocation and reordering keep every value. */
  readonly verify?: boolean;
}

export interface Finished {
  readonly program: Program;
  /** All that the VSM must hold beside the program's own instructions. */
  readonly vsmBytes: number;
  readonly spillBytes: number;
}

/** Spilled vectors go to the bank from `spillAddress` up. `show` sees the program after each pass. */
export function finishProgram(
  draft: Draft,
  spillAddress: number,
  options: MachineOptions,
  show?: (pass: string, program: () => Program) => void,
): Finished {
  const { code, machine } = draft;
  const reserved = [0, ID_REGISTERS.a.length, ID_REGISTERS.c.length + draft.routineRegisters];
  const files = [machine.dataRegisters, machine.addressRegisters, machine.controlRegisters];
  const sizes = files.map((size, file) => size - reserved[file]);
  const dram = dramCosts(machine);
  const alsoOrder = options.memoryOrder ? chainAccesses : undefined;
  const spills = { bytes: 0 };
  const virtual = (): Program => emitProgram(draft, (register) => register);
  const shifts = reserved.map((count, file) => count - sumOf(sizes.slice(0, file)));
  const physical = (): Program => emitProgram(draft, (register, file) => register + shifts[file]);

  updateInPlace(draft);
  show?.('select instructions', virtual);
  const selected = options.verify ? snapshotOf(code) : undefined;
  if (options.memoryOrder) gatherAccesses(code, DATA, sizes, dram);
  if (selected) verifySameDataflow(selected, code);
  // After the loads have moved, so that each address is made from its neighbours in time.
  materialiseAddresses(draft, sizes);
  show?.('order memory and compute addresses', virtual);

  const before = options.verify ? snapshotOf(code) : undefined;
  // Addresses spill into data registers, so they go first.
  const spillers = [
    [CONTROL],
    [ADDRESS, addressSpiller(draft)],
    [DATA, dataSpiller(draft, spillAddress, spills)],
  ] as const;
  if (!spillToFit(code, sizes, spillers)) {
    refuse('these loops are nested too deeply for the register files', { help: 'split fewer loops' });
  }
  if (options.reorder) reorder(code, { dram, alsoOrder, registers: sizes });
  allocateRegisters(code, sizes, options.regalloc);
  // `max` follows the plan that reordering made; `min` brings hazards that it did not foresee.
  if (options.reorder && options.regalloc === 'min') reorder(code, { dram, alsoOrder });
  if (before) verifySameDataflow(before, code);
  show?.('reorder and allocate registers', physical);
  const program = physical();
  checkExtensions(program, draft);
  // A read that has no lane mask may hang over the last of the data.
  const slack = keepsToTableI(machine) ? VECTOR_BYTES : 0;
  const vsmBytes = draft.vsmBytes + slack + draft.leadingRequests.length * INSTRUCTION_BYTES;
  return { program, vsmBytes, spillBytes: spills.bytes };
}
