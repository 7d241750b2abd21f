/** Loads and stores of whole or masked vectors. Within a block, none is emitted whose effect is already at hand. */
import { type MemoryAccess, newRegister } from '../../../ir/machine.js';
import { keepsToTableI } from '../../../isa/simb/extensions.js';
import { ALL_LANES, type Operand, VECTOR_BYTES, WORD_BYTES } from '../../../isa/simb/instructions.js';
import { pesPerVault } from '../../../isa/simb/machine.js';
import { getOrInsert } from '../../../support/collections.js';
import { bitCount } from '../../../support/integers.js';
import type { Builder, Value } from './builder.js';
import { type Address, bounded, type Indexing } from './indexing.js';
import { DATA, type Instr, immediate, makeOp, mergeOp, RESULT } from './op.js';
import {
  addScaled,
  constantSum,
  isUniform,
  keyOf,
  levelOf,
  neverWraps,
  plus,
  rangeOf,
  type Sum,
  sumOfValue,
} from './sum.js';

/** Memory that overlaps no other object's. */
export interface MemoryObject {
  readonly id: number;
  readonly space: 'bank' | 'pgsm' | 'vsm';
  /** The kernel never writes it, so its loads may leave their loops. */
  readonly readOnly?: boolean;
}

/** Objects that every kernel may use; arrays are numbered after them. */
export const SPILL_SLOTS: MemoryObject = { id: 0, space: 'bank' };
export const PGSM_MAILBOX: MemoryObject = { id: 1, space: 'pgsm' };
export const VSM_MAILBOX: MemoryObject = { id: 2, space: 'vsm' };
export const VSM_TABLES: MemoryObject = { id: 3, space: 'vsm', readOnly: true };
export const VSM_ARRIVALS: MemoryObject = { id: 4, space: 'vsm' };
export const FIRST_ARRAY_OBJECT = 5;

/** The address of the PE's own vector in the PGSM's mailbox. */
export const pgsmMailbox = (indexing: Indexing): Sum =>
  addScaled(constantSum(VECTOR_BYTES), indexing.id('pe'), VECTOR_BYTES);

export interface Place {
  readonly object: MemoryObject;
  readonly address: Sum;
  /** The lane whose address counts, where they differ. */
  readonly lane?: number;
}

export interface Masks {
  readonly lanes?: number;
  readonly pes?: number;
}

export interface StoreOptions extends Masks {
  /** How many VSM addresses the PEs use between them, if fewer than one each. */
  readonly transfers?: number;
}

export interface LoadOptions extends StoreOptions {
  /** What the lanes and PEs outside the masks hold afterwards. */
  readonly into?: Value;
  readonly uniform?: boolean;
  readonly level?: number;
  /** Even the lanes outside the mask lie within the memory. */
  readonly isInRange?: boolean;
}

interface Cell {
  readonly value: Value;
  /** The store that put it there, while nothing may have read it. */
  unread?: Instr;
}

/** What is known of one object: by the symbolic part of the address, then by its constant. */
type Contents = Map<string, Map<number, Cell>>;

/** A value is loaded again once this many loads for each register have passed, so that it does not hold one that long. */
const RELOAD_DISTANCE = 1.5;
const NO_OPTIONS: LoadOptions = {};
const LOADS = { bank: 'ld_rf', pgsm: 'rd_pgsm', vsm: 'rd_vsm' } as const;
const STORES = { bank: 'st_rf', pgsm: 'wr_pgsm', vsm: 'wr_vsm' } as const;

export class Memory {
  /** Some read of the PGSM takes in words that it has no use for, which another PE may be loading. */
  overreadsPgsm = false;
  /** By object. */
  private readonly contents = new Map<number, Contents>();
  private readonly bases = new Map<string, number>();
  /** The same for objects that are never written, which stays true from block to block. */
  private readonly constants = new Map<number, Contents>();
  private loads = 0;
  private epoch = 0;

  constructor(
    private readonly builder: Builder,
    private readonly indexing: Indexing,
  ) {}

  load(wanted: Place, options: LoadOptions = NO_OPTIONS): Value {
    const place = this.reachable(wanted);
    const { object, address } = place;
    const { lanes = ALL_LANES, pes, into } = options;
    if (options.level !== undefined) return this.emitLoad(place, options, options.level);
    const whole = lanes === ALL_LANES && pes === undefined;
    const key = whole ? this.keyOf(place) : `${this.keyOf(place)} ${lanes} ${pes} ${into?.id}`;
    const known = this.contentsOf(object);
    const cells = known.get(key) ?? getOrInsert(known, key, () => new Map<number, Cell>());
    const level = object.readOnly ? Math.max(levelOf(address.terms), into?.level ?? 0) : this.builder.level;
    let cell = cells.get(address.constant);
    if (!cell || (level === this.builder.level && this.isStale(cell.value))) {
      if (!object.readOnly) this.noteRead(known, whole && !cell ? cells : undefined);
      cell = { value: this.emitLoad(place, options, level), unread: undefined };
      cells.set(address.constant, cell);
    }
    return this.touch(cell.value);
  }

  /** Table I's `mov_arf` names no lane, so there another lane's address first moves to lane 0, through the mailbox. */
  reachable(place: Place): Place {
    const { object, address, lane = 0 } = place;
    if (lane === 0 || isUniform(address) || !keepsToTableI(this.builder.machine)) return place;
    const mailbox = { object: PGSM_MAILBOX, address: pgsmMailbox(this.indexing) };
    const shifted = { ...mailbox, address: plus(mailbox.address, lane * WORD_BYTES) };
    if (!this.isInRange(shifted)) return place;
    const vector = this.indexing.vector(address);
    this.store(mailbox, vector);
    const moved = this.load(shifted, { lanes: 1, uniform: true });
    return { object, address: sumOfValue(bounded(moved, vector.min, vector.max)) };
  }

  /** Whether a whole vector can be read there. The VSM's data have slack on both sides. */
  private isInRange({ object, address }: Place): boolean {
    if (object.space !== 'pgsm') return true;
    const { min, max } = rangeOf(address);
    return neverWraps(address) && min >= 0 && max + VECTOR_BYTES <= this.builder.machine.pgsmBytes;
  }

  /** Table I has a lane mask only on `comp`, so there a load takes the whole vector, and a `comp` picks from it. */
  private emitLoad(place: Place, options: LoadOptions, level: number): Value {
    const { lanes = ALL_LANES, pes, into, uniform = false } = options;
    const dropsMask =
      lanes !== ALL_LANES && keepsToTableI(this.builder.machine) && (options.isInRange ?? this.isInRange(place));
    if (!dropsMask) return this.emitMaskedLoad(place, options, level);
    this.overreadsPgsm ||= place.object.space === 'pgsm';
    const whole = this.emitMaskedLoad(place, { ...options, lanes: undefined, into: undefined }, level);
    return into ? this.builder.define(mergeOp(lanes, pes), DATA, [whole, into], { uniform }, level) : whole;
  }

  private emitMaskedLoad(place: Place, options: LoadOptions, level: number): Value {
    const { lanes, pes, into, transfers, uniform = false } = options;
    const { object } = place;
    const { operand, sources, offsets } = operandFor(this.addressOf(place), 0);
    const mnemonic = LOADS[object.space];
    const op = makeOp({ mnemonic, operands: [RESULT, operand], lanes, pes, tied: !!into, offsets });
    const traits = {
      memory: [this.access(place, false)],
      occupancy: this.occupancy(place, pes, transfers),
      uniform,
      fromData: object !== VSM_TABLES,
    };
    this.loads++;
    return this.builder.define(op, DATA, into ? [...sources, into] : sources, traits, level);
  }

  store(wanted: Place, value: Value, { lanes, pes, transfers }: StoreOptions = NO_OPTIONS): void {
    const place = this.reachable(wanted);
    const { object, address } = place;
    const { operand, sources, offsets } = operandFor(this.addressOf(place), 1);
    const op = makeOp({ mnemonic: STORES[object.space], operands: [operand, 0], lanes, pes, offsets });
    const details = { memory: [this.access(place, true)], occupancy: this.occupancy(place, pes, transfers) };
    const instr = this.builder.perform(op, [value, ...sources], details);

    const known = this.contentsOf(object);
    const key = this.keyOf(place);
    const isExact = object.space === 'bank' && pes === undefined;
    const cells = (isExact && known.get(key)) || new Map<number, Cell>();
    if (known.size > (cells.size > 0 ? 1 : 0)) known.clear();
    if (!isExact) return;
    const overwritten = cells.get(address.constant)?.unread;
    // With a result that nothing uses, the store counts as dead code.
    if (overwritten) overwritten.def = newRegister(this.builder.draft.code, DATA);
    known.set(key, cells.set(address.constant, { value: this.touch(value), unread: instr }));
  }

  /** `ld_pgsm`: from the bank to the PGSM, through no register. */
  stage(to: Place, from: Place, { lanes, pes }: Masks): void {
    const first = operandFor(this.indexing.address(to.address), 0);
    const second = operandFor(this.indexing.address(from.address), first.sources.length);
    const offsets = [0, 1].map((use) => first.offsets?.[use] ?? second.offsets?.[use]);
    const op = makeOp({ mnemonic: 'ld_pgsm', operands: [first.operand, second.operand], lanes, pes, offsets });
    const memory = [this.access(from, false), this.access(to, true)];
    this.builder.perform(op, [...first.sources, ...second.sources], { memory });
    this.noteRead(this.contentsOf(from.object));
    this.contentsOf(to.object).clear();
  }

  /** Keeping a value for very long would take a register that is of more use in between. */
  private isStale(value: Value): boolean {
    return this.loads - value.askedAt > RELOAD_DISTANCE * this.builder.machine.dataRegisters;
  }

  private touch(value: Value): Value {
    value.askedAt = this.loads;
    return value;
  }

  /** A mailbox is used over and over, so each of its addresses gets a register outside the loops. */
  private addressOf({ object, address, lane }: Place): Address {
    const isMailbox =
      (object === PGSM_MAILBOX || object === VSM_MAILBOX) && address.terms.length > 0 && isUniform(address);
    return this.indexing.address(isMailbox ? sumOfValue(this.indexing.vector(address)) : address, lane);
  }

  private contentsOf(object: MemoryObject): Contents {
    if (this.epoch !== this.builder.epoch) this.contents.clear();
    this.epoch = this.builder.epoch;
    const all = object.readOnly ? this.constants : this.contents;
    return all.get(object.id) ?? getOrInsert(all, object.id, () => new Map());
  }

  /** A load may see any earlier store but those `apart`, which share its base and have other constants. */
  private noteRead(known: Contents, apart?: Map<number, Cell>): void {
    for (const cells of known.values()) {
      if (cells !== apart) for (const cell of cells.values()) cell.unread = undefined;
    }
  }

  private keyOf({ address, lane }: Place): string {
    return isUniform(address) ? keyOf(address.terms) : `${keyOf(address.terms)}@${lane}`;
  }

  private access(place: Place, write: boolean): MemoryAccess {
    const { object, address } = place;
    // In a scratchpad, one PE's address may be another's plus any constant.
    if (object.space !== 'bank')
      return { object: object.id, base: 0, first: -Infinity, last: Infinity, write, dram: undefined };
    const isScattered = address.terms.some((term) => term.value.fromData);
    // What depends on data widens the range, and the rest is the base.
    const termsWith = (fromData: boolean) => address.terms.filter((term) => term.value.fromData === fromData);
    const { min, max } = rangeOf({ constant: address.constant, terms: isScattered ? termsWith(true) : [] });
    const key = this.keyOf(isScattered ? { ...place, address: { constant: 0, terms: termsWith(false) } } : place);
    const base = this.bases.get(key) ?? getOrInsert(this.bases, key, () => this.bases.size);
    const dram = isScattered || !isUniform(address) ? 'scattered' : 'stream';
    return { object: object.id, base, first: min, last: max + VECTOR_BYTES - 1, write, dram };
  }

  private occupancy({ object, address }: Place, pes: number | undefined, transfers?: number): number | undefined {
    if (object.space !== 'vsm') return undefined;
    const active = pes === undefined ? pesPerVault(this.builder.machine) : bitCount(pes);
    return 1 + (transfers ?? (address.terms.length === 0 ? 1 : active));
  }
}

/** `use` is the index that the address register takes among the instruction's sources. */
export function operandFor(
  { base, offset }: Address,
  use: number,
): { operand: number | Operand; sources: Value[]; offsets?: (number | undefined)[] } {
  if (!base) return { operand: immediate(offset), sources: [] };
  const offsets = new Array<number | undefined>(use + 1).fill(undefined);
  offsets[use] = offset;
  return { operand: use, sources: [base], offsets };
}
