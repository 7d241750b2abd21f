import { Actor, Fault } from '../protocol.js';
import { fault } from './host.js';

const ALIGNMENT: u64 = 64;
const PAGE_SHIFT: u64 = 16;
/** One page short of 4 GB, so that no address wraps. */
const MOST_PAGES: i32 = 65535;

let top: u64 = 0;

/** Zeroed memory that is never freed. It costs nothing until it is touched. */
export function allocate(bytes: usize): usize {
  const start = (max(top, u64(__heap_base)) + ALIGNMENT - 1) & ~(ALIGNMENT - 1);
  top = start + u64(bytes);
  const needed = i32(top >> PAGE_SHIFT) + 1;
  const held = memory.size();
  if (needed > held) {
    // Growing is slow, so it doubles where it can.
    const doubled = min(max(needed, held * 2), MOST_PAGES);
    if (needed > MOST_PAGES || (memory.grow(doubled - held) < 0 && memory.grow(needed - held) < 0)) {
      fault(Fault.OutOfMemory, Actor.ControlCore, 0);
    }
  }
  return usize(start);
}
