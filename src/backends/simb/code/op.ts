/** SIMB instructions in the machine IR. */
import type { MachineCode, MachineInstr } from '../../../ir/machine.js';
import type { Mnemonic, Operand, OperationName } from '../../../isa/simb/instructions.js';
import { baseLatency } from '../../../isa/simb/latency.js';
import type { SimbMachine } from '../../../isa/simb/machine.js';

/** The register files, as the machine IR numbers them. */
export const DATA = 0;
export const ADDRESS = 1;
export const CONTROL = 2;
export type ScalarFile = typeof ADDRESS | typeof CONTROL;

/** Stands for the instruction's `def` among its operands. */
export const RESULT = -1;

export interface SimbOp {
  /** `fetch` calls the routine that requests one word for each lane from anywhere in the machine. */
  readonly mnemonic: Mnemonic | 'fetch';
  readonly operation?: OperationName;
  /** A number is `RESULT` or an index into `uses`. */
  readonly operands: readonly (number | Operand)[];
  readonly scalarLane?: number;
  readonly lanes?: number;
  readonly pes?: number;
  /** The result starts out as the last of `uses`, so the two must end up in one register. */
  readonly tied?: boolean;
  /** A copy of `uses[0]`. */
  readonly copies?: boolean;
  /** Constants still to be added to the address registers among `uses`, by index. */
  readonly offsets?: readonly (number | undefined)[];
}

export type Instr = MachineInstr<SimbOp>;
export type Code = MachineCode<SimbOp>;

export const immediate = (value: number): Operand => ({ kind: 'immediate', value });

export type InstrDetails = Partial<Pick<Instr, 'occupancy' | 'memory' | 'barrier' | 'repeatable' | 'span'>>;

export function makeInstr(
  machine: SimbMachine,
  op: SimbOp,
  def: number,
  uses: number[],
  more: InstrDetails = {},
): Instr {
  return {
    op,
    def,
    uses,
    latency: op.mnemonic === 'fetch' ? 1 : baseLatency(machine, op.mnemonic, op.operation),
    occupancy: more.occupancy,
    memory: more.memory,
    barrier: more.barrier,
    repeatable: more.repeatable,
    span: more.span,
    issues: undefined,
    retires: undefined,
  };
}

const CALCULATORS = ['comp', 'calc_arf', 'calc_crf'] as const;
const TWO_SOURCES = [RESULT, 0, 1];

export const binaryOp = (file: number, operation: OperationName): SimbOp => ({
  mnemonic: CALCULATORS[file],
  operation,
  operands: TWO_SOURCES,
});

export const copyOp = (file: number): SimbOp => ({ ...binaryOp(file, 'or'), operands: [RESULT, 0, 0], copies: true });

export const toAddressOp = (lane: number): SimbOp => ({ mnemonic: 'mov_arf', operands: [RESULT, 0, immediate(lane)] });
