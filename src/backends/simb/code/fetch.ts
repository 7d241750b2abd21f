/**
 * Loads from anywhere in the machine, at addresses known only at run time. The PEs post the addresses in the VSM,
 * the control core turns each into a `req`, and after a `sync` each lane picks its word from what arrived.
 */
import {
  ID_REGISTERS,
  type Instruction,
  LANES,
  type Operand,
  VECTOR_BYTES,
  WORD_BYTES,
} from '../../../isa/simb/instructions.js';
import { pesPerVault } from '../../../isa/simb/machine.js';
import type { Line } from '../../../isa/simb/program.js';
import { upTo } from '../../../support/integers.js';
import type { Builder, Value } from './builder.js';
import type { Indexing } from './indexing.js';
import { type Memory, VSM_ARRIVALS, VSM_MAILBOX } from './memory.js';
import { immediate, makeOp } from './op.js';
import { addScaled, constantSum, type Sum, scaled, sumOfValue } from './sum.js';

const control = (number: number): Operand => ({ kind: 'c', value: ID_REGISTERS.c.length + number });
const RETURN = control(0);
const ENTRY = control(1);
const LEVELS = ['cubes', 'vaults', 'groups', 'pes'] as const;

/** The CtrlRF entries after the IDs that the routine keeps for itself: two, and one for each operand of a `req`. */
export const FETCH_REGISTERS = 2 + LEVELS.length + 1;

const line = (mnemonic: Instruction['mnemonic'], ...operands: Operand[]): Line => ({
  kind: 'instruction',
  instruction: { mnemonic, operands },
});
const label = (name: string): Operand => ({ kind: 'label', name });

export const callFetch = (site: number): Line[] => [
  line('seti_crf', RETURN, label(`fetched${site}`)),
  line('jump', ENTRY),
  { kind: 'label', name: `fetched${site}` },
];

export class Fetcher {
  private areas: { fields: (number | undefined)[]; arrivals: number } | undefined;

  /** `wanted` has a mask of lanes for each PE of a vault; the others get no data. */
  constructor(
    private readonly builder: Builder,
    private readonly indexing: Indexing,
    private readonly memory: Memory,
    private readonly wanted: readonly number[],
  ) {}

  /** `where` is the cube, vault, group and PE of each lane's word, then its byte address in that bank. */
  fetch(where: readonly Value[]): Value {
    const { builder, indexing, memory } = this;
    this.areas ??= this.writeRoutine();
    const { fields, arrivals } = this.areas;
    const address = sumOfValue(where[LEVELS.length]);
    const vector = indexing.vector(scaled(indexing.divide(address, VECTOR_BYTES), VECTOR_BYTES));
    const own = (base: number, bytes: number): Sum => addScaled(constantSum(base), indexing.peInVault(), bytes);
    const pesWanting = (lanes: number): number =>
      this.wanted.reduce((mask, wants, pe) => (wants & lanes ? mask | (1 << pe) : mask), 0) >>> 0;

    fields.forEach((field, i) => {
      const value = i < LEVELS.length ? where[i] : vector;
      if (field === undefined) return;
      memory.store({ object: VSM_MAILBOX, address: own(field, VECTOR_BYTES) }, value, { pes: pesWanting(-1) });
    });
    builder.perform(makeOp({ mnemonic: 'fetch', operands: [] }), [], { barrier: true });

    const slot = addScaled(own(arrivals, LANES * VECTOR_BYTES), indexing.lane(), VECTOR_BYTES - WORD_BYTES);
    const word = addScaled(slot, indexing.remainder(address, VECTOR_BYTES), 1);
    let result: Value | undefined;
    for (const lane of upTo(LANES)) {
      const pes = pesWanting(1 << lane);
      if (pes === 0) continue;
      result = memory.load({ object: VSM_ARRIVALS, address: word, lane }, { lanes: 1 << lane, pes, into: result });
    }
    return result ?? builder.constant(0);
  }

  private writeRoutine(): { fields: (number | undefined)[]; arrivals: number } {
    const { draft, machine } = this.builder;
    const vectors = pesPerVault(machine) * VECTOR_BYTES;
    const fields = [...LEVELS.map((level) => machine[level] > 1), true].map((varies) =>
      varies ? draft.reserve(vectors) : undefined,
    );
    const arrivals = draft.reserve(LANES * vectors);
    const requests = upTo(this.wanted.length * LANES)
      .filter((word) => this.wanted[Math.floor(word / LANES)] & (1 << (word % LANES)))
      .flatMap((word) => {
        const operands = fields.map((field, i) => (field === undefined ? immediate(0) : control(2 + i)));
        return [
          ...fields.flatMap((field, i) =>
            field === undefined ? [] : [line('ld_crf', operands[i], immediate(field + word * WORD_BYTES))],
          ),
          line('req', ...operands, immediate(arrivals + word * VECTOR_BYTES)),
        ];
      });
    draft.fetchRoutine = [
      line('seti_crf', ENTRY, label('fetch')),
      line('seti_crf', RETURN, label('main')),
      line('jump', RETURN),
      { kind: 'comment', text: 'Requests the vector that each lane has asked for.' },
      { kind: 'label', name: 'fetch' },
      ...requests,
      line('sync', immediate(0)),
      line('jump', RETURN),
      { kind: 'label', name: 'main' },
    ];
    return { fields, arrivals };
  }
}
