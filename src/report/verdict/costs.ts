/** Sums over launches. Cycles are means over the units that take part, so those of all launches add up to the run's. */
import type { Amounts, LaunchProfile } from '../../runtime-sim/profile.js';
import { groupBy } from '../../support/collections.js';
import { sumOf } from '../../support/integers.js';
import { fraction, totalOf } from '../amounts.js';

export interface Cost {
  readonly name: string;
  readonly launches: readonly LaunchProfile[];
  readonly cycles: number;
  /** The cycles that are no stall. */
  readonly busy: number;
  readonly stalls: Amounts;
  readonly instructions: Amounts;
  readonly energy: Amounts;
  readonly operations: number;
  readonly dramBytes: number;
}

export function costOf(name: string, launches: readonly LaunchProfile[]): Cost {
  const gather = (field: 'stalls' | 'instructions' | 'energy'): Amounts => {
    const sums: Record<string, number> = {};
    for (const launch of launches) {
      const divisor = field === 'stalls' ? launch.units : 1;
      for (const [key, amount] of Object.entries(launch[field]))
        sums[key] = (sums[key] ?? 0) + fraction(amount, divisor);
    }
    return sums;
  };
  const cycles = sumOf(launches.map((launch) => launch.cycles));
  const stalls = gather('stalls');
  return {
    name,
    launches,
    cycles,
    busy: Math.max(0, cycles - totalOf(stalls)),
    stalls,
    instructions: gather('instructions'),
    energy: gather('energy'),
    operations: sumOf(launches.map((launch) => launch.operations)),
    dramBytes: sumOf(launches.map((launch) => launch.dramBytes)),
  };
}

/** The longest first. */
export const costsBy = (key: 'stage' | 'kernel', launches: readonly LaunchProfile[]): Cost[] =>
  [...groupBy(launches, (launch) => launch[key])]
    .map(([name, own]) => costOf(name, own))
    .sort((a, b) => b.cycles - a.cycles);
