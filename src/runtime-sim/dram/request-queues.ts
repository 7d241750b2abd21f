/** The waiting requests of a channel: a linked list for each bank, in one pool of words that only ever grows. */
import type { Command } from './config.js';

/** A request is named by its place in the pool. Place 0 holds none, and ends a list. */
export enum Request {
  None = 0,
}

enum Field {
  Next,
  Row,
  Command,
  Tag,
  Serial,
  Count,
}

const FIRST_CAPACITY = 16;

export class RequestQueues {
  total = 0;
  /** Each list starts at a head that holds no request, so that every request has one before it. */
  private pool: Int32Array;
  private readonly tails: Int32Array;
  private readonly lengths: Int32Array;
  private used: number;
  private free: number = Request.None;
  private serial = 0;

  constructor(banks: number) {
    this.used = (banks + 1) * Field.Count;
    this.pool = new Int32Array(this.used + FIRST_CAPACITY * Field.Count);
    this.lengths = new Int32Array(banks);
    this.tails = new Int32Array(banks);
    for (let bank = 0; bank < banks; bank++) this.tails[bank] = this.head(bank);
  }

  head(bank: number): number {
    return (bank + 1) * Field.Count;
  }

  length(bank: number): number {
    return this.lengths[bank];
  }

  next(request: number): number {
    return this.pool[request + Field.Next];
  }

  row(request: number): number {
    return this.pool[request + Field.Row];
  }

  command(request: number): Command {
    return this.pool[request + Field.Command];
  }

  tag(request: number): number {
    return this.pool[request + Field.Tag];
  }

  /** Serials wrap, so they are compared by their difference. */
  isOlder(request: number, other: number): boolean {
    return ((this.pool[request + Field.Serial] - this.pool[other + Field.Serial]) | 0) < 0;
  }

  append(bank: number, row: number, command: Command, tag: number): void {
    const request = this.free === Request.None ? this.allocate() : this.free;
    const { pool } = this;
    this.free = pool[request + Field.Next];
    this.serial = (this.serial + 1) | 0;
    pool[request + Field.Next] = Request.None;
    pool[request + Field.Row] = row;
    pool[request + Field.Command] = command;
    pool[request + Field.Tag] = tag;
    pool[request + Field.Serial] = this.serial;
    pool[this.tails[bank] + Field.Next] = request;
    this.tails[bank] = request;
    this.lengths[bank]++;
    this.total++;
  }

  removeAfter(bank: number, previous: number): void {
    const { pool } = this;
    const request = pool[previous + Field.Next];
    pool[previous + Field.Next] = pool[request + Field.Next];
    if (this.tails[bank] === request) this.tails[bank] = previous;
    pool[request + Field.Next] = this.free;
    this.free = request;
    this.lengths[bank]--;
    this.total--;
  }

  copyFrom(other: RequestQueues): void {
    if (this.total === 0 && other.total === 0) return;
    if (this.pool.length < other.pool.length) this.pool = new Int32Array(other.pool.length);
    this.pool.set(other.pool);
    this.tails.set(other.tails);
    this.lengths.set(other.lengths);
    this.total = other.total;
    this.used = other.used;
    this.free = other.free;
    this.serial = other.serial;
  }

  private allocate(): number {
    if (this.used === this.pool.length) {
      const larger = new Int32Array(this.pool.length * 4);
      larger.set(this.pool);
      this.pool = larger;
    }
    const request = this.used;
    this.used += Field.Count;
    this.pool[request + Field.Next] = Request.None;
    return request;
  }
}
