import { newRegister } from '../../../ir/machine.js';
import { LANES, VECTOR_BYTES, WORD_BYTES } from '../../../isa/simb/instructions.js';
import type { SimbMachine } from '../../../isa/simb/machine.js';
import type { Line, VsmData } from '../../../isa/simb/program.js';
import { getOrInsert } from '../../../support/collections.js';
import { roundUp } from '../../../support/integers.js';
import { ADDRESS, CONTROL, type Code, DATA, type Instr, immediate, makeInstr, resultOp, toAddressOp } from './op.js';

/** Two for the call and the return, and one for each operand of a `req` that says where the word lies. */
export const FETCH_REGISTERS = 7;

export interface DirectRequest {
  /** Along the exchange's axis: so many vaults on, or in an absolute exchange, that vault. */
  readonly vault: number;
  /** A bit of a `simb_mask`. */
  readonly pe: number;
  /** Addresses in that PE's bank, and in the own VSM. */
  readonly from: number;
  readonly to: number;
}

/** A program on its way through the machine passes: its code, and what it keeps in the VSM. */
export class Draft {
  readonly code: Code = { blocks: [], loops: [], fileOf: [] };
  readonly data: VsmData[] = [];
  /** The routine that `fetch` calls, if the code has one. */
  fetchRoutine: readonly Line[] | undefined;
  /** The CtrlRF entries after the IDs that are kept for that routine. */
  routineRegisters = FETCH_REGISTERS;
  /** What it takes of each bank above the arrays, before any spills. */
  bankBytes = 0;
  /** What each vault requests before this code, where a `req` takes only numbers and so differs between vaults. */
  leadingRequests: readonly DirectRequest[] = [];
  private readonly tables = new Map<string, number>();

  /** `vsmBytes` counts what is taken so far; the Params come first. */
  constructor(
    readonly machine: SimbMachine,
    public vsmBytes: number,
  ) {}

  reserve(bytes: number): number {
    const address = this.vsmBytes;
    this.vsmBytes += roundUp(bytes, VECTOR_BYTES);
    return address;
  }

  /** The VSM address of these words. */
  table(words: readonly number[], comment?: string): number {
    return getOrInsert(this.tables, words.join(), () => {
      const address = this.reserve(words.length * WORD_BYTES);
      this.data.push({ address, words, comment });
      return address;
    });
  }

  readVector(address: number): Instr {
    const op = resultOp('rd_vsm', immediate(address));
    return makeInstr(this.machine, op, newRegister(this.code, DATA), [], { repeatable: true, occupancy: 2 });
  }

  /** Instructions whose last leaves `word` in a new register. Only the CtrlRF takes immediates. */
  loadConstant(file: number, word: number): Instr[] {
    if (file === CONTROL) {
      const op = resultOp('seti_crf', immediate(word));
      return [makeInstr(this.machine, op, newRegister(this.code, CONTROL), [], { repeatable: true })];
    }
    const read = this.readVector(this.table(new Array<number>(LANES).fill(word)));
    if (file === DATA) return [read];
    return [read, makeInstr(this.machine, toAddressOp(0), newRegister(this.code, ADDRESS), [read.def])];
  }
}
