/** SIMB instructions in the machine IR. */
import type { DramCosts, MachineCode, MachineInstr } from '../../../ir/machine.js';
import {
  LANES,
  type Mnemonic,
  type Operand,
  type OperationName,
  operationSpec,
} from '../../../isa/simb/instructions.js';
import { baseLatency } from '../../../isa/simb/latency.js';
import type { SimbMachine } from '../../../isa/simb/machine.js';
import { upTo } from '../../../support/integers.js';
import type { Span } from '../../../support/span.js';

/** The register files, as the machine IR numbers them. */
export const DATA = 0;
export const ADDRESS = 1;
export const CONTROL = 2;
export type ScalarFile = typeof ADDRESS | typeof CONTROL;

/** Stands for the instruction's `def` among its operands. */
export const RESULT = -1;

export interface SimbOp {
  /**
   * `fetch` calls the routine that requests one word for each lane from anywhere in the machine. With
   * an operand, that is where in the VSM the replies go, and it does not wait for them.
   */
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

export type InstrDetails = Partial<Pick<Instr, 'occupancy' | 'memory' | 'barrier' | 'repeatable'>>;
const NO_DETAILS: InstrDetails = {};

export function makeInstr(
  machine: SimbMachine,
  op: SimbOp,
  def: number,
  uses: number[],
  more: InstrDetails = NO_DETAILS,
  span?: Span,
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
    span,
    issues: undefined,
    retires: undefined,
  };
}

export function dramCosts({ dram }: SimbMachine): DramCosts {
  const reopen = dram.tRP + dram.tRCD;
  const written = dram.tCWL + dram.tCCD;
  return {
    rowBytes: dram.rowBytes,
    column: dram.tCCD,
    latency: dram.tCL + dram.tCCD,
    writeToRead: written + dram.tWTR,
    rowSwitchAfterRead: dram.tRTP + reopen,
    rowSwitchAfterWrite: written + dram.tWR + reopen,
  };
}

/** Passes read these fields for every instruction, which is quicker when all operations have one shape. */
export const makeOp = (op: SimbOp): SimbOp => ({
  mnemonic: op.mnemonic,
  operation: op.operation,
  operands: op.operands,
  scalarLane: op.scalarLane,
  lanes: op.lanes,
  pes: op.pes,
  tied: op.tied,
  copies: op.copies,
  offsets: op.offsets,
});

/** An operation whose first operand is its result. */
export const resultOp = (mnemonic: Mnemonic, ...sources: SimbOp['operands']): SimbOp =>
  makeOp({ mnemonic, operands: [RESULT, ...sources] });

const CALCULATORS = ['comp', 'calc_arf', 'calc_crf'] as const;
const calculations = CALCULATORS.map(() => new Map<OperationName, SimbOp>());

/** For each register file, one shared object for each operation. */
export function calculation(file: number, operation: OperationName): SimbOp {
  const known = calculations[file].get(operation);
  if (known) return known;
  const { unary, accumulates } = operationSpec(operation);
  const shape = unary ? { operands: [RESULT, 0] } : { operands: [RESULT, 0, 1], tied: accumulates };
  const op = makeOp({ mnemonic: CALCULATORS[file], operation, ...shape });
  calculations[file].set(operation, op);
  return op;
}

const COPY = { operation: 'or', operands: [RESULT, 0, 0], copies: true } as const;
const COPIES = CALCULATORS.map((mnemonic) => makeOp({ mnemonic, ...COPY }));
export const copyOp = (file: number): SimbOp => COPIES[file];

/** Writes only some lanes or PEs of the last of `uses`: with the result of `operation`, or else with `uses[0]`. */
export function mergeOp(lanes: number, pes?: number, operation?: OperationName): SimbOp {
  const operands = [RESULT, 0, operation ? 1 : 0];
  return makeOp({ mnemonic: 'comp', operation: operation ?? 'or', operands, lanes, pes, tied: true });
}

const TO_ADDRESS = upTo(LANES).map((lane) => resultOp('mov_arf', 0, immediate(lane)));
export const toAddressOp = (lane: number): SimbOp => TO_ADDRESS[lane];
