/** Writes the trace that protocol.ts describes. */
import { Limit, Trace } from '../protocol.js';
import { allocate } from './heap.js';
import { fillWords, wordOf } from './rows.js';
import { ADDRESS_ROW_BYTES, rowShift, WORD_SHIFT } from './vault.js';

const HASH_FACTOR: i32 = 0x01000193;
const lastRows = memory.data(i32(ADDRESS_ROW_BYTES), 16);
const lastDistances = memory.data(i32(ADDRESS_ROW_BYTES), 16);

let start: usize = 0;
let cursor: usize = 0;

export function traceStart(): usize {
  if (start === 0) start = allocate((Limit.Slice * Trace.MostWordsAStep) << WORD_SHIFT);
  return start;
}

export function traceWords(): u32 {
  return (cursor - start) >> WORD_SHIFT;
}

/** Folds the last slice's words into `hash`. */
export function hashTrace(hash: i32): i32 {
  for (let at = start; at < cursor; at += 4) hash = (hash ^ load<i32>(at)) * HASH_FACTOR;
  return hash;
}

export function rewindTrace(): void {
  cursor = start;
}

export function forgetChanges(): void {
  fillWords(lastRows, 0);
  fillWords(lastDistances, 0);
}

export function emit(word: i32): void {
  store<i32>(cursor, word);
  cursor += 4;
}

export function emitRows(addresses: usize, pes: u32): void {
  emit(Trace.RowsDiffer);
  emitChanges(addresses, 0, rowShift, lastRows, pes);
}

export function emitPgsmAddresses(addresses: usize, pes: u32): void {
  const first = wordOf(addresses, ctz(pes));
  emit(first);
  emitChanges(addresses, first, 0, lastDistances, pes);
}

function emitChanges(addresses: usize, base: i32, shift: u32, last: usize, pes: u32): void {
  let changed: u32 = 0;
  let at = cursor + 4;
  // Without branches, since data-dependent rows change at random.
  for (; pes !== 0; pes &= pes - 1) {
    const pe = ctz(pes);
    const value = (wordOf(addresses, pe) - base) >> shift;
    const differs = u32(value !== wordOf(last, pe));
    store<i32>(last + (pe << WORD_SHIFT), value);
    store<i32>(at, value);
    at += differs << WORD_SHIFT;
    changed |= differs << pe;
  }
  store<u32>(cursor, changed);
  cursor = at;
}
