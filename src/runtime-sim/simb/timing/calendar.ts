import { invariant } from '../../../support/invariant.js';

const BUCKETS = 1024;

export interface Scheduled<Event> {
  cycle: number;
  next: Event | undefined;
}

/** A calendar queue: a ring of lists, one for each cycle of a lap. Events of one cycle leave in order of entry. */
export class Calendar<Event extends Scheduled<Event>> {
  now = 0;
  private size = 0;
  private readonly firsts: (Event | undefined)[] = Array(BUCKETS).fill(undefined);
  private readonly lasts: (Event | undefined)[] = Array(BUCKETS).fill(undefined);
  /** Events beyond this lap, and the earliest of their cycles. */
  private distant: Event[] = [];
  private firstDistant = Infinity;

  schedule(event: Event, cycle: number): void {
    invariant(cycle >= this.now, 'an event was scheduled in the past');
    event.cycle = cycle;
    event.next = undefined;
    if (cycle - this.now >= BUCKETS) {
      this.distant.push(event);
      if (cycle < this.firstDistant) this.firstDistant = cycle;
      return;
    }
    const bucket = cycle & (BUCKETS - 1);
    const last = this.lasts[bucket];
    if (last) last.next = event;
    else this.firsts[bucket] = event;
    this.lasts[bucket] = event;
    this.size++;
  }

  take(): Event | undefined {
    for (;;) {
      const bucket = this.now & (BUCKETS - 1);
      const event = this.firsts[bucket];
      if (event) {
        this.firsts[bucket] = event.next;
        if (!event.next) this.lasts[bucket] = undefined;
        this.size--;
        return event;
      }
      if (this.size === 0 && this.distant.length === 0) return undefined;
      this.now = this.size === 0 ? this.firstDistant : this.now + 1;
      if (this.now === this.firstDistant) this.admitDistant();
    }
  }

  private admitDistant(): void {
    const { distant } = this;
    this.distant = [];
    this.firstDistant = Infinity;
    for (const event of distant) this.schedule(event, event.cycle);
  }
}
