/** What a simulator counts, and the report's figures that follow. A run's `Stats` are the sum of its launches'. */
import { sumOf } from '../../support/integers.js';
import { DramCounts } from '../dram/counts.js';
import { addTo, type Figures, ratio, type StallTotals } from '../figures.js';
import type { Amounts } from '../profile.js';

const JOULES_PER_PICOJOULE = 1e-12;

/** What a target says about its counts. */
export interface StatsModel<Event extends string> {
  /** What one DRAM read or write moves. */
  readonly accessBytes: number;
  /** The names of the target's own counts. */
  readonly events?: readonly Event[];
  /** The causes of stalls that are reported even if they never occur. */
  readonly stallCauses?: readonly string[];
  /** Energy, by part of the machine. */
  picojoules(stats: Stats<Event>): Amounts;
  /** By default, 1 less the share of reads and writes that miss. */
  rowHitRate?(stats: Stats<Event>): number;
}

/** All but `cycles` and `units` are summed over units. */
export class Stats<Event extends string = never> {
  cycles = 0;
  /** The most units that take part in a launch, and the cycles of those that do. */
  units = 0;
  unitCycles = 0;
  /** Arithmetic operations on elements. */
  operations = 0;
  readonly dram = new DramCounts();
  readonly events: Record<Event, number>;
  readonly stalls: Record<string, number>;
  /** Uses of each operation that we added to the paper's. */
  readonly extensions: Record<string, number> = {};
  private readonly byKind: Record<string, number> = {};
  private readonly byCategory: Record<string, number> = {};

  constructor(private readonly model: StatsModel<Event>) {
    this.events = zeros(model.events);
    this.stalls = zeros(model.stallCauses);
  }

  get dramBytes(): number {
    return (this.dram.reads + this.dram.writes) * this.model.accessBytes;
  }

  /** Stats of the same model, with nothing counted. */
  empty(): Stats<Event> {
    return new Stats(this.model);
  }

  addTime(cycles: number, units: number): void {
    this.cycles += cycles;
    this.units = Math.max(this.units, units);
    this.unitCycles += cycles * units;
  }

  addInstructions(kind: string, category: string, times: number): void {
    addTo(this.byKind, kind, times);
    addTo(this.byCategory, category, times);
  }

  addStall(cause: string, cycles: number): void {
    addTo(this.stalls, cause, cycles);
  }

  addLaunch(launch: Stats<Event>): void {
    this.addTime(launch.cycles, launch.units);
    this.operations += launch.operations;
    this.dram.add(launch.dram, 1);
    for (const table of ['events', 'stalls', 'extensions', 'byKind', 'byCategory'] as const)
      for (const [key, amount] of Object.entries<number>(launch[table])) addTo(this[table], key, amount);
  }

  stallTotals(): StallTotals {
    return { stalls: { ...this.stalls }, unitCycles: this.unitCycles };
  }

  figures(seconds: number): Figures {
    const { model, byKind, byCategory, extensions, stalls } = this;
    const { reads, writes, activates, rowMisses } = this.dram;
    const total = sumOf(Object.values(byKind));
    const rowHitRate = model.rowHitRate?.(this) ?? hitRate(rowMisses, reads + writes);
    const parts = Object.fromEntries(
      Object.entries(model.picojoules(this)).map(([part, amount]) => [part, amount * JOULES_PER_PICOJOULE]),
    );
    return {
      instructions: { total, byKind, byCategory, extensions, ipc: ratio(total, this.unitCycles) },
      stalls,
      dram: { reads, writes, activates, rowHitRate, bytesPerSecond: ratio(this.dramBytes, seconds) },
      energy: { joules: sumOf(Object.values(parts)), parts },
    };
  }
}

export const hitRate = (misses: number, accesses: number): number => (accesses === 0 ? 0 : 1 - misses / accesses);

const zeros = <Key extends string>(keys: readonly Key[] = []) =>
  Object.fromEntries(keys.map((key) => [key, 0])) as Record<Key, number>;
