/**
 * The machine IR: what register allocation and reordering need to know of any target's instructions.
 * Control flow is a list of blocks with properly nested loops. A loop may also be left before its last block, even on
 * its first trip, so what is read after such a loop must have been defined before it.
 */
import type { Span } from '../support/span.js';

export const NO_REGISTER = -1;

/** Two accesses may overlap when they name one object, unless they share a base and their byte ranges are apart. */
export interface MemoryAccess {
  readonly object: number;
  /** Stands for the part of the address that is unknown at compile time and fixed within a block. */
  readonly base: number;
  readonly first: number;
  readonly last: number;
  readonly write: boolean;
  /** It goes to DRAM: `stream` where the address is known up to its base, `scattered` where it depends on data. */
  readonly dram?: 'stream' | 'scattered';
}

export interface MachineInstr<Op> {
  /** The target's own description, which passes only carry along. */
  readonly op: Op;
  def: number;
  /** An instruction that updates its destination in place lists it here too. No two share the array. */
  uses: number[];
  /** Cycles from issue to retirement, less the time in DRAM. */
  readonly latency: number;
  /** Cycles for which it keeps the next instruction from issuing, if more than one. */
  readonly occupancy?: number;
  readonly memory?: readonly MemoryAccess[];
  /** It ends its block, and nothing moves past it. */
  readonly barrier?: boolean;
  /** It has no operands and always gives the same value, so repeating it is cheaper than spilling it. */
  readonly repeatable?: boolean;
  readonly span?: Span;
  /** When reordering expects it to issue and to retire, counted from the start of its block. */
  issues?: number;
  retires?: number;
}

export interface Block<Op> {
  instrs: MachineInstr<Op>[];
  readonly label?: string;
}

/** Blocks `first` to `last`; the end of `last` may go back to the start of `first`. */
export interface MachineLoop {
  readonly first: number;
  readonly last: number;
  /** A guess, where the data decide. */
  readonly trips: number;
}

export interface MachineCode<Op> {
  readonly blocks: Block<Op>[];
  readonly loops: MachineLoop[];
  /** The register file of each register. Allocation leaves one register for each physical one. */
  readonly fileOf: number[];
}

export function newRegister<Op>(code: MachineCode<Op>, file: number): number {
  return code.fileOf.push(file) - 1;
}

export const dramAccessOf = <Op>(instr: MachineInstr<Op>): MemoryAccess | undefined => instr.memory?.find(goesToDram);

const goesToDram = (access: MemoryAccess): boolean => access.dram !== undefined;

/** What a DRAM access costs, as far as a compiler can foresee it. All are cycles but `rowBytes`. */
export interface DramCosts {
  readonly rowBytes: number;
  readonly column: number;
  readonly latency: number;
  readonly writeToRead: number;
  readonly rowSwitchAfterRead: number;
  readonly rowSwitchAfterWrite: number;
}
