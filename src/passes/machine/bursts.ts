/** Cuts a block's loads into bursts that the registers can hold and that keep to DRAM rows. */
import type { DramCosts, MemoryAccess } from '../../ir/machine.js';

export interface Access {
  readonly index: number;
  readonly access: MemoryAccess;
  /** It may go just before any instruction from `earliest` to `latest`. */
  readonly earliest: number;
  readonly latest: number;
  readonly lag: number;
}

export interface Survey {
  readonly accesses: readonly Access[];
  readonly loads: readonly Access[];
  readonly stores: readonly Access[];
  /** Registers in use after each instruction. */
  readonly alive: Int32Array;
  readonly dram: DramCosts;
}

/** Its loads, then its stores, go just before the instruction at `position`. */
export interface Burst {
  readonly position: number;
  readonly loads: readonly Access[];
  readonly stores: readonly Access[];
}

/**
 * `in turn`: load, compute, store. It makes the longest bursts, but the bank and the arithmetic wait for each other.
 * The other two overlap them, by running the loads one burst ahead or the stores one behind.
 */
export const STYLES = ['in turn', 'loads ahead', 'stores behind'] as const;

/** Loads this close together in the code may be taking turns between rows. */
const INTERLEAVED = 6;

export function planBursts(
  { loads, stores, alive, dram }: Survey,
  limit: number,
  style: (typeof STYLES)[number],
): Burst[] {
  const runs = measureRuns(loads, dram);
  const pressure = alive.slice();
  const raise = (from: number, to: number, change: number): void => {
    for (let at = from; at < to; at++) pressure[at] += change;
  };
  const hasRoom = (from: number, to: number): boolean => {
    for (let at = from; at < to; at++) if (pressure[at] >= limit) return false;
    return true;
  };
  const fits = (load: Access, position: number): boolean => load.earliest <= position && hasRoom(position, load.index);

  const bursts: Burst[] = [];
  let previous: Access | undefined;
  let nextStore = 0;
  for (let next = 0; next < loads.length; ) {
    const first = loads[next];
    const position = style === 'loads ahead' && previous && fits(first, previous.index) ? previous.index : first.index;

    const waiting: Access[] = [];
    for (; style === 'stores behind' && stores[nextStore]?.index < position; nextStore++)
      waiting.push(stores[nextStore]);
    const behind: Access[] = [];
    for (const store of waiting.reverse()) {
      if (store.latest <= position || !hasRoom(store.index, position + 1)) break;
      raise(store.index, position + 1, 1);
      behind.unshift(store);
    }

    const horizon = Math.min(...behind.map((store) => store.latest));
    const taken = [first];
    raise(position, first.index, 1);
    for (let i = next + 1; i < loads.length && loads[i].index < horizon && fits(loads[i], position); i++) {
      // The burst after this one will start where this one's loads stood, and want as many registers again.
      if (style === 'loads ahead' && pressure[first.index] + taken.length + 1 >= limit) break;
      raise(position, loads[i].index, 1);
      taken.push(loads[i]);
    }
    const length = burstLength(runs, next, taken.length);
    for (const load of taken.splice(length)) raise(position, load.index, -1);
    taken.sort(({ access: a }, { access: b }) => a.object - b.object || a.base - b.base || a.first - b.first);
    bursts.push({ position, loads: taken, stores: behind });
    previous = first;
    next += length;
  }
  return bursts;
}

/** For each load, how many there are from it to the next that starts afresh in other rows. */
function measureRuns(loads: readonly Access[], { rowBytes }: DramCosts): Int32Array {
  const rows = loads.map(({ access }) => Math.floor(access.first / rowBytes) * 4096 + access.object * 64 + access.base);
  const runs = new Int32Array(loads.length);

  const goesOn = new Uint8Array(loads.length + 1);
  rows.forEach((row, i) => {
    let earlier = i - 1;
    while (earlier >= 0 && earlier > i - INTERLEAVED && rows[earlier] !== row) earlier--;
    if (rows[earlier] === row) goesOn.fill(1, earlier + 1, i + 1);
  });
  for (let i = loads.length - 1; i >= 0; i--) runs[i] = 1 + (goesOn[i + 1] ? runs[i + 1] : 0);
  return runs;
}

/** Of at most `most` loads from `start`: whole runs if one fits, or else an even share of one. */
function burstLength(runs: Int32Array, start: number, most: number): number {
  let length = 0;
  while (length + (runs[start + length] ?? Infinity) <= most) length += runs[start + length];
  return length > 0 ? length : Math.ceil(runs[start] / Math.ceil(runs[start] / most));
}
