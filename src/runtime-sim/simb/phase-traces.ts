/** The traces of one phase, each distinct one kept once. */
import type { LoadedProgram } from './loaded-program.js';

const FIRST_CAPACITY = 1 << 16;
const MOST_WORDS = 1 << 30;
/** Below this many words, a loop is quicker than making a view to copy from. */
const SHORT_COPY = 64;

/** Vaults that ran the same instructions, with the same effects on timing. */
export interface PhaseTrace {
  readonly program: LoadedProgram;
  readonly startPc: number;
  /** Its place in `PhaseTraces.words`. */
  readonly start: number;
  readonly end: number;
  readonly usesBanks: boolean;
  readonly requests: number;
  readonly vaults: number[];
}

export class PhaseTraces {
  words = new Int32Array(FIRST_CAPACITY);
  distinct: PhaseTrace[] = [];
  /** Words in use. */
  length = 0;
  private openStart = 0;
  private readonly byHash = new Map<number, PhaseTrace[]>();

  /** Extends the open trace; false if there is no more room. */
  append(source: Int32Array, from: number, count: number): boolean {
    const needed = this.length + count;
    if (needed > MOST_WORDS) return false;
    if (needed > this.words.length) {
      const larger = new Int32Array(Math.min(needed * 4, MOST_WORDS));
      larger.set(this.words.subarray(0, this.length));
      this.words = larger;
    }
    const { words, length } = this;
    if (count > SHORT_COPY) words.set(source.subarray(from, from + count), length);
    else for (let index = 0; index < count; index++) words[length + index] = source[from + index];
    this.length = needed;
    return true;
  }

  /** Files the open trace under the vault that left it, which started the phase at `pc`. */
  close(
    { vault, program, pc }: { vault: number; program: LoadedProgram; pc: number },
    hash: number,
    usesBanks: boolean,
    requests: number,
  ): void {
    const candidates = this.byHash.get(hash) ?? [];
    for (const trace of candidates) {
      if (trace.program !== program || trace.startPc !== pc || !this.matchesOpen(trace)) continue;
      trace.vaults.push(vault);
      this.length = this.openStart;
      return;
    }
    const trace = {
      program,
      startPc: pc,
      start: this.openStart,
      end: this.length,
      usesBanks,
      requests,
      vaults: [vault],
    };
    candidates.push(trace);
    this.byHash.set(hash, candidates);
    this.distinct.push(trace);
    this.openStart = this.length;
  }

  clear(): void {
    this.distinct = [];
    this.byHash.clear();
    this.length = 0;
    this.openStart = 0;
  }

  private matchesOpen({ start, end }: PhaseTrace): boolean {
    const { words } = this;
    const distance = this.openStart - start;
    if (end + distance !== this.length) return false;
    for (let at = start; at < end; at++) if (words[at] !== words[at + distance]) return false;
    return true;
  }
}

/** Applies the list of changes at `at` (see protocol.ts) to each PE's value, and returns where the list ends. */
export function applyChanges(words: Int32Array, at: number, values: Int32Array): number {
  let next = at + 1;
  for (let changed = words[at]; changed !== 0; changed &= changed - 1) values[lowestBit(changed)] = words[next++];
  return next;
}

export const lowestBit = (mask: number): number => 31 - Math.clz32(mask & -mask);

export function countBits(mask: number): number {
  let count = 0;
  for (let left = mask | 0; left !== 0; left &= left - 1) count++;
  return count;
}
