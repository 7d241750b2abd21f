/**
 * Loads from anywhere in the machine, at addresses known only at run time. The PEs post the addresses in the VSM,
 * the control core turns each into a `req`, and after a `sync` each lane picks its word from what arrived.
 * In a kernel with dynamic loops, several words share one `sync`, and lanes whose loop has ended request nothing.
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
import { bitCount, upTo } from '../../../support/integers.js';
import type { Builder, Value } from './builder.js';
import { FETCH_REGISTERS } from './draft.js';
import type { Indexing } from './indexing.js';
import type { LockStep } from './lock-step.js';
import { type Memory, VSM_ARRIVALS, VSM_MAILBOX } from './memory.js';
import { immediate, makeOp, type SimbOp } from './op.js';
import { addScaled, constantSum, type Sum, scaled, sumOfValue } from './sum.js';

const control = (number: number): Operand => ({ kind: 'c', value: ID_REGISTERS.c.length + number });
const RETURN = control(0);
const ENTRY = control(1);
/** Only the routine that masks lanes has these two. */
const REPLIES = control(FETCH_REGISTERS);
const SCRATCH = control(FETCH_REGISTERS + 1);
const LEVELS = ['cubes', 'vaults', 'groups', 'pes'] as const;
const MAX_WORDS_A_SYNC = 4;

const line = (mnemonic: Instruction['mnemonic'], ...operands: Operand[]): Line => ({
  kind: 'instruction',
  instruction: { mnemonic, operands },
});
const ADD_REPLIES: Line = {
  kind: 'instruction',
  instruction: { mnemonic: 'calc_crf', operation: 'add.i32', operands: [SCRATCH, SCRATCH, REPLIES] },
};
const label = (name: string): Operand => ({ kind: 'label', name });

export const callFetch = (site: number, { operands }: SimbOp): Line[] => [
  ...operands.map((replies) => line('seti_crf', REPLIES, replies as Operand)),
  line('seti_crf', RETURN, label(`fetched${site}`)),
  line('jump', ENTRY),
  { kind: 'label', name: `fetched${site}` },
];

/** The cube, vault, group and PE of each lane's word, then its byte address in that bank. */
export type Whereabouts = readonly Value[];

/** VSM addresses. A field that is always 0 has none. */
interface Mailboxes {
  readonly fields: readonly (number | undefined)[];
  /** Of each lane, and of each PE: 1 if it asks for nothing. */
  readonly idle: { readonly lanes: number; readonly pes: number | undefined } | undefined;
}

export class Fetcher {
  private mailboxes: Mailboxes | undefined;
  /** For each of the words that share a `sync`. */
  private readonly arrivals: number[] = [];

  /** `wanted` has a mask of lanes for each PE of a vault; the others get no data. */
  constructor(
    private readonly builder: Builder,
    private readonly indexing: Indexing,
    private readonly memory: Memory,
    private readonly wanted: readonly number[],
    private readonly lockStep: LockStep | undefined,
  ) {}

  /** Lanes in which `active` is 0 may get anything. */
  fetch(words: readonly Whereabouts[], active: Value | undefined): Value[] {
    const { builder, lockStep } = this;
    const most = lockStep ? MAX_WORDS_A_SYNC : 1;
    if (words.length > most)
      return [words.slice(0, most), words.slice(most)].flatMap((some) => this.fetch(some, active));

    this.mailboxes ??= this.writeRoutine();
    const { fields, idle } = this.mailboxes;
    const request = (): void => {
      if (idle && lockStep) {
        const asks = active ?? builder.constant(1);
        const not = (value: Value): Value => builder.compute('xor', [value, builder.constant(1)]);
        this.post(idle.lanes, not(asks));
        if (idle.pes !== undefined) this.post(idle.pes, not(lockStep.largestInPe(asks)));
      }
      words.forEach((where, n) => {
        const address = sumOfValue(where[LEVELS.length]);
        const vector = this.indexing.vector(scaled(this.indexing.divide(address, VECTOR_BYTES), VECTOR_BYTES));
        for (const [i, field] of fields.entries())
          if (field !== undefined) this.post(field, i < LEVELS.length ? where[i] : vector);
        const operands = lockStep ? [immediate(this.arrivalsOf(n))] : [];
        builder.perform(makeOp({ mnemonic: 'fetch', operands }), [], { barrier: true });
      });
    };
    if (lockStep && active) lockStep.ifAny(active, request);
    else request();
    if (lockStep) builder.sync();
    return words.map((where, n) => this.pickUp(sumOfValue(where[LEVELS.length]), this.arrivalsOf(n)));
  }

  private post(mailbox: number, value: Value): void {
    const place = { object: VSM_MAILBOX, address: this.own(mailbox, VECTOR_BYTES) };
    this.memory.store(place, value, { pes: this.pesWanting(-1) });
  }

  private pickUp(address: Sum, arrivals: number): Value {
    const { indexing, memory } = this;
    const slot = addScaled(this.own(arrivals, LANES * VECTOR_BYTES), indexing.lane(), VECTOR_BYTES - WORD_BYTES);
    const word = addScaled(slot, indexing.remainder(address, VECTOR_BYTES), 1);
    let result: Value | undefined;
    for (const lane of upTo(LANES)) {
      const pes = this.pesWanting(1 << lane);
      if (pes === 0) continue;
      result = memory.load({ object: VSM_ARRIVALS, address: word, lane }, { lanes: 1 << lane, pes, into: result });
    }
    return result ?? this.builder.constant(0);
  }

  private own(base: number, bytes: number): Sum {
    return addScaled(constantSum(base), this.indexing.peInVault(), bytes);
  }

  private pesWanting(lanes: number): number {
    return this.wanted.reduce((mask, wants, pe) => (wants & lanes ? mask | (1 << pe) : mask), 0) >>> 0;
  }

  private arrivalsOf(word: number): number {
    const { draft, machine } = this.builder;
    this.arrivals[word] ??= draft.reserve(LANES * pesPerVault(machine) * VECTOR_BYTES);
    return this.arrivals[word];
  }

  private writeRoutine(): Mailboxes {
    const { draft, machine } = this.builder;
    const mailbox = (): number => draft.reserve(pesPerVault(machine) * VECTOR_BYTES);
    const fields = [...LEVELS.map((level) => machine[level] > 1), true].map((varies) =>
      varies ? mailbox() : undefined,
    );
    const hasFullPes = this.wanted.some((lanes) => bitCount(lanes) > 1);
    const idle = this.lockStep && { lanes: mailbox(), pes: hasFullPes ? mailbox() : undefined };
    const arrivals = this.arrivalsOf(0);
    const operands = fields.map((field, i) => (field === undefined ? immediate(0) : control(2 + i)));
    const load = (to: Operand, area: number, word: number): Line =>
      line('ld_crf', to, immediate(area + word * WORD_BYTES));
    const unless = (flags: number | undefined, word: number, name: string, lines: Line[]): Line[] => {
      if (flags === undefined || lines.length === 0) return lines;
      const flag = operands[LEVELS.length];
      const skip = [load(flag, flags, word), line('seti_crf', SCRATCH, label(name)), line('cjump', flag, SCRATCH)];
      return [...skip, ...lines, { kind: 'label', name }];
    };
    const requestOf = (word: number): Line[] => {
      const loads = fields.flatMap((field, i) => (field === undefined ? [] : load(operands[i], field, word)));
      if (!idle) return [...loads, line('req', ...operands, immediate(arrivals + word * VECTOR_BYTES))];
      const slot = line('seti_crf', SCRATCH, immediate(word * VECTOR_BYTES));
      return unless(idle.lanes, word, `lane${word}`, [slot, ...loads, ADD_REPLIES, line('req', ...operands, SCRATCH)]);
    };
    const requests = this.wanted.flatMap((lanes, pe) => {
      const own = upTo(LANES).flatMap((lane) => (lanes & (1 << lane) ? requestOf(pe * LANES + lane) : []));
      return unless(idle?.pes, pe * LANES, `pe${pe}`, own);
    });
    if (idle) draft.routineRegisters += [REPLIES, SCRATCH].length;
    draft.fetchRoutine = [
      line('seti_crf', ENTRY, label('fetch')),
      line('seti_crf', RETURN, label('main')),
      line('jump', RETURN),
      { kind: 'comment', text: 'Requests the vector that each lane has asked for.' },
      { kind: 'label', name: 'fetch' },
      ...requests,
      ...(idle ? [] : [line('sync', immediate(0))]),
      line('jump', RETURN),
      { kind: 'label', name: 'main' },
    ];
    return { fields, idle };
  }
}
