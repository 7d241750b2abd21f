/**
 * The instructions between issue and retirement, and the registers that they hold. Most retire at a cycle known at
 * issue. A bank access is `pending`, in a slot, until the DRAM model has timed it in its last PE.
 */
import { Plan, Register } from './plan.js';

export enum Slot {
  None = -1,
}

/** Something that wants to hear when a pending access retires. */
export interface Retiree {
  retireCycle: number;
}

export class IssuedQueue {
  /** For each register, when its last writer and its last reader retire, and whether that is a bank access. */
  readonly writtenAt: Float64Array;
  readonly readAt: Float64Array;
  readonly writerIsBank: Uint8Array;
  readonly readerIsBank: Uint8Array;
  /** For each slot, the PEs that have not been timed. */
  readonly waitingPes: Int32Array;
  pending = 0;
  lastRetirement = 0;
  /** The earliest of the known retirements, as of the last `dropRetired`; pending accesses only lower it. */
  nextRetirement = Infinity;

  private plan: Int32Array = new Int32Array(0);
  /** Known retirements. Past ones are dropped only when room is needed. */
  private readonly retirements: Float64Array;
  private known = 0;
  /** The slots in use, then the free ones; and where each slot is in that order. */
  private readonly slots: Int32Array;
  private readonly places: Int32Array;
  private readonly records: Int32Array;
  private readonly dataEnds: Float64Array;
  private readonly retirees: (Retiree | undefined)[];
  private readonly pendingWrites: Int32Array;
  private readonly pendingReads: Int32Array;

  /** `bankLead` is the part of an access's base latency that comes before its bank. */
  constructor(
    private readonly capacity: number,
    registers: number,
    private readonly bankLead: number,
  ) {
    this.writtenAt = new Float64Array(registers);
    this.readAt = new Float64Array(registers);
    this.writerIsBank = new Uint8Array(registers);
    this.readerIsBank = new Uint8Array(registers);
    this.pendingWrites = new Int32Array(registers);
    this.pendingReads = new Int32Array(registers);
    this.retirements = new Float64Array(capacity);
    this.waitingPes = new Int32Array(capacity);
    this.slots = new Int32Array(capacity);
    for (let slot = 0; slot < capacity; slot++) this.slots[slot] = slot;
    this.places = this.slots.slice();
    this.records = new Int32Array(capacity);
    this.dataEnds = new Float64Array(capacity);
    this.retirees = Array(capacity).fill(undefined);
  }

  /** Nothing may be pending. */
  reset(plan: Int32Array): void {
    this.plan = plan;
    this.writtenAt.fill(0);
    this.readAt.fill(0);
    this.known = 0;
    this.lastRetirement = 0;
  }

  /** It may only seem so: see `dropRetired`. */
  get isFull(): boolean {
    return this.known + this.pending === this.capacity;
  }

  dropRetired(cycle: number): void {
    const { retirements, known } = this;
    let kept = 0;
    let next = Infinity;
    for (let index = 0; index < known; index++) {
      const retirement = retirements[index];
      if (retirement <= cycle) continue;
      retirements[kept++] = retirement;
      if (retirement < next) next = retirement;
    }
    this.known = kept;
    this.nextRetirement = next;
  }

  /** Enters the instruction whose record is at `at`. */
  add(at: number, retirement: number, isBank: 0 | 1): void {
    const { plan, readAt } = this;
    const written = plan[at + Plan.Written];
    if (written !== Register.None) {
      this.writtenAt[written] = retirement;
      this.writerIsBank[written] = isBank;
    }
    for (let read = at + Plan.Reads, end = read + plan[at + Plan.ReadCount]; read < end; read++) {
      const register = plan[read];
      // A bank access wins a tie, whenever it came to be timed.
      if (retirement + isBank <= readAt[register]) continue;
      readAt[register] = retirement;
      this.readerIsBank[register] = isBank;
    }
    this.retirements[this.known++] = retirement;
    if (retirement > this.lastRetirement) this.lastRetirement = retirement;
  }

  /** Enters a bank access, and returns its slot. */
  addPending(at: number, retiree: Retiree | undefined): number {
    const slot = this.slots[this.pending++];
    this.records[slot] = at;
    this.waitingPes[slot] = this.plan[at + Plan.Pes];
    this.dataEnds[slot] = 0;
    this.retirees[slot] = retiree;
    this.countPending(at, 1);
    return slot;
  }

  /** The banks of these PEs finish a pending access at `cycle`. */
  served(slot: number, pes: number, cycle: number): void {
    if (cycle > this.dataEnds[slot]) this.dataEnds[slot] = cycle;
    this.waitingPes[slot] &= ~pes;
    if (this.waitingPes[slot] === 0) this.complete(slot);
  }

  /** Any pending access. */
  somePending(): number {
    return this.pending === 0 ? Slot.None : this.slots[0];
  }

  /** A pending access with which the instruction at `at` has a hazard. */
  pendingHazard(at: number): number {
    const { plan, pendingWrites } = this;
    for (let read = at + Plan.Reads, end = read + plan[at + Plan.ReadCount]; read < end; read++) {
      if (pendingWrites[plan[read]] > 0) return this.pendingUser(plan[read], false);
    }
    const written = plan[at + Plan.Written];
    if (written === Register.None || pendingWrites[written] + this.pendingReads[written] === 0) return Slot.None;
    return this.pendingUser(written, true);
  }

  private pendingUser(register: number, readersToo: boolean): number {
    const { plan } = this;
    for (let place = 0; place < this.pending; place++) {
      const slot = this.slots[place];
      const at = this.records[slot];
      if (plan[at + Plan.Written] === register) return slot;
      for (let index = 0; readersToo && index < plan[at + Plan.ReadCount]; index++) {
        if (plan[at + Plan.Reads + index] === register) return slot;
      }
    }
    return Slot.None;
  }

  private complete(slot: number): void {
    const { slots, places } = this;
    const last = slots[--this.pending];
    slots[places[slot]] = last;
    places[last] = places[slot];
    slots[this.pending] = slot;
    places[slot] = this.pending;

    const at = this.records[slot];
    const retirement = this.dataEnds[slot] + this.plan[at + Plan.Latency] - this.bankLead;
    this.countPending(at, -1);
    this.add(at, retirement, 1);
    if (retirement < this.nextRetirement) this.nextRetirement = retirement;
    const retiree = this.retirees[slot];
    if (retiree) retiree.retireCycle = retirement;
  }

  private countPending(at: number, change: number): void {
    const { plan } = this;
    if (plan[at + Plan.Written] !== Register.None) this.pendingWrites[plan[at + Plan.Written]] += change;
    for (let read = at + Plan.Reads, end = read + plan[at + Plan.ReadCount]; read < end; read++) {
      this.pendingReads[plan[read]] += change;
    }
  }
}
