/**
 * The controller's read and write queues, with OrderLight. A packet is copied into both and merged at the scheduler,
 * which keeps a counter and a flag for the memory group. All-bank commands touch every bank, so a channel is one group.
 */
import { invariant } from '../../support/invariant.js';
import type { Request } from './requests.js';

/** The paper's fields, less the channel and the memory group, which here are the same for all. */
interface Packet {
  readonly id: 'orderlight';
  readonly number: number;
}

interface Entry {
  readonly age: number;
  readonly item: Request | Packet;
}

export class Queues {
  /** The requests that the scheduler may choose from, oldest first. Their number is the group's counter. */
  readonly released: Request[] = [];
  /** Set from a packet's merge until the counter is zero. */
  private flag = false;
  /** For reads, then writes. A request keeps its slot until it issues. */
  private readonly waiting: readonly Entry[][] = [[], []];
  private readonly taken = [0, 0];
  private age = 0;
  private packetsSent = 0;
  private packetsMerged = 0;

  constructor(private readonly depth: number) {}

  /** Nothing waits unless something released holds it back. */
  get isEmpty(): boolean {
    return this.released.length === 0;
  }

  hasRoom(item: Request | 'orderlight'): boolean {
    return (item === 'orderlight' ? Math.max(...this.taken) : this.taken[Number(item.isWrite)]) < this.depth;
  }

  push(item: Request | 'orderlight'): void {
    const age = this.age++;
    const entry: Entry = { age, item: item === 'orderlight' ? { id: item, number: this.packetsSent++ } : item };
    for (const queue of item === 'orderlight' ? [0, 1] : [Number(item.isWrite)]) {
      this.waiting[queue].push(entry);
      this.taken[queue]++;
    }
    this.release();
  }

  retire(request: Request): void {
    this.released.splice(this.released.indexOf(request), 1);
    this.taken[Number(request.isWrite)]--;
    this.release();
  }

  /** The oldest request behind a packet that passes the test. */
  oldestHeld(test: (request: Request) => boolean): Request | undefined {
    const [read, write] = this.waiting.map((queue) => queue.find(({ item }) => !('id' in item) && test(item)));
    const item = older(read, write)?.item;
    return item && !('id' in item) ? item : undefined;
  }

  private release(): void {
    const [reads, writes] = this.waiting;
    for (;;) {
      if (this.released.length === 0) this.flag = false;
      const item = this.flag ? undefined : older(reads[0], writes[0])?.item;
      if (!item) return;
      if ('id' in item) {
        invariant(reads.shift() === writes.shift() && item.number === this.packetsMerged++, 'packets merge in order');
        this.taken[0]--;
        this.taken[1]--;
        this.flag = true;
      } else {
        (item.isWrite ? writes : reads).shift();
        this.released.push(item);
      }
    }
  }
}

const older = (a?: Entry, b?: Entry): Entry | undefined => (a && b ? (a.age <= b.age ? a : b) : (a ?? b));
