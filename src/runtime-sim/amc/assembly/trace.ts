/**
 * What a lane's values leave for its timing: its requests and its waits for them, in order of time. Values do not
 * depend on time, so they run ahead, and count cycles as if the lane never stalled.
 */
import { allocate } from './records.js';

export enum Event {
  Wait = 0,
  Load = 1,
  Store = 2,
  KindMask = 3,
  /** Set in a request for a whole block. */
  Wide = 4,
  /** The rest is the place of a load's first element, which names the request while it is under way. */
  PlaceMask = -8,
}

/** An f64 cycle, the `Event` and the address. */
export const EVENT_BYTES: usize = 16;
/** More than the units can add in one cycle. */
const BUCKET_EVENTS: usize = 32;
const BUCKETS: usize = 64;
/** Events that a lane gathers before its timing takes over. */
const BATCH: usize = 256;

/** A bundle's actions do not run in order of time, so their events are sorted: each repeat's waits, then its requests. */
const buckets = memory.data(i32(BUCKETS * BUCKET_EVENTS * 8), 8);
const lengths = memory.data(i32(BUCKETS));
let used: u64 = 0;

/** @inline */
export function note(repeat: i32, event: i32, address: u32): void {
  const bucket = usize(repeat * 2 + i32((event & Event.KindMask) !== Event.Wait));
  const length = usize(load<u8>(lengths + bucket));
  const at = buckets + (bucket * BUCKET_EVENTS + length) * 8;
  store<i32>(at, event);
  store<u32>(at, address, 4);
  store<u8>(lengths + bucket, length + 1);
  used |= u64(1) << u64(bucket);
}

export class Trace {
  private readonly start: usize = allocate((BATCH + BUCKETS * BUCKET_EVENTS + 2) * EVENT_BYTES);
  next: usize = 0;
  end: usize = 0;

  clear(): void {
    this.next = this.start;
    this.end = this.start;
  }

  /** @inline */
  get isFull(): bool {
    return this.end - this.start >= BATCH * EVENT_BYTES;
  }

  /** Takes the events noted since the last call, whose repeat 0 is at `cycle`. @inline */
  gather(cycle: f64): void {
    let end = this.end;
    for (let left = used; left !== 0; left &= left - 1) {
      const bucket = usize(ctz(left));
      let from = buckets + bucket * BUCKET_EVENTS * 8;
      const last = from + usize(load<u8>(lengths + bucket)) * 8;
      store<u8>(lengths + bucket, 0);
      do {
        store<f64>(end, cycle + f64(i32(bucket >> 1)));
        store<u64>(end, load<u64>(from), 8);
        end += EVENT_BYTES;
        from += 8;
      } while (from < last);
    }
    used = 0;
    this.end = end;
  }
}
