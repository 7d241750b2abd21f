import { getOrInsert } from '../../support/collections.js';
import type { Activity, LaunchProfile, Profile } from '../profile.js';
import { type Axis, Grid } from './grid.js';
import { LineStats } from './line-stats.js';
import type { Stats } from './stats.js';

type Step = Pick<LaunchProfile, 'kernel' | 'stage'>;

interface Total {
  times: number;
  readonly stats: Stats<string>;
  readonly lines: LineStats;
}

/** Gathers a `Profile`. A target charges each launch's cycles to `lines`, and then hands over the launch's `Stats`. */
export class ProfileCollector {
  /** Of the present launch. */
  lines = new LineStats();
  private readonly launches = new Map<Step, Total>();
  private readonly activities: ((cycles: number) => Activity)[] = [];

  constructor(
    private readonly unit: Profile['unit'],
    private readonly peak: Profile['peak'],
  ) {}

  /** Adds a grid of counts to the profile. Grids keep the order in which they are added. */
  countGrid(title: string, measure: string, rows: Axis, columns: Axis): Grid {
    const grid = new Grid(rows, columns);
    this.activities.push(() => grid.counts(title, measure));
    return grid;
  }

  /** Adds a grid of busy cycles, which are shown as shares of the run's. Each cell sums so many `parts`. */
  shareGrid(title: string, rows: Axis, columns: Axis, parts = 1): Grid {
    const grid = new Grid(rows, columns);
    this.activities.push((cycles) => grid.shares(title, cycles * parts));
    return grid;
  }

  /** Adds the grids of a DRAM that has so many banks in each of its channels. */
  bankGrids(channels: Axis, count: number): BankGrids {
    const banks = { name: 'bank', count };
    return {
      accesses: this.countGrid('DRAM accesses by bank', 'accesses', channels, banks),
      activates: this.countGrid('Activates by bank', 'activates', channels, banks),
    };
  }

  /** The launches of one `step`, in the trips of a loop, add up to one entry. */
  addLaunch<Event extends string>(step: Step, stats: Stats<Event>): void {
    const total = getOrInsert(this.launches, step, () => ({ times: 0, stats: stats.empty(), lines: new LineStats() }));
    total.times++;
    total.stats.addLaunch(stats);
    total.lines.addAll(this.lines);
    this.lines = new LineStats();
  }

  /** `cycles` are the whole run's. */
  finish(cycles: number): Omit<Profile, 'loops'> {
    const { unit, peak } = this;
    const launches = [...this.launches].map(([step, total]) => profileOf(step, total));
    return { unit, peak, launches, activity: this.activities.map((activity) => activity(cycles)) };
  }
}

function profileOf({ kernel, stage }: Step, { times, stats, lines }: Total): LaunchProfile {
  const { instructions, stalls, energy } = stats.figures(0);
  return {
    kernel,
    stage,
    times,
    cycles: stats.cycles,
    units: stats.units,
    operations: stats.operations,
    instructions: instructions.byCategory,
    stalls,
    energy: energy.parts,
    dramBytes: stats.dramBytes,
    lines: lines.lines(),
  };
}

export type BankGrids = Readonly<Record<'accesses' | 'activates', Grid>>;
