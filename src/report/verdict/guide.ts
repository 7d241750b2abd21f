/** What the profile page knows about a target, as data. In any of its texts, `backquotes` mark code. */
import { Facts, type Run } from './facts.js';

/** `Own` are the fields that the target adds to its reports. */
export interface Guide<Own = unknown> {
  /** How many the machine has. */
  units(facts: Facts): number;
  /** What a unit does in the cycles that are no stall. */
  readonly busy: string;
  /** By `bound.limitedBy`. Each completes "The floor is the time …". */
  readonly floors: Readonly<Record<string, string>>;
  /** By cause. Each is a sentence. */
  readonly stalls: Readonly<Record<string, string>>;
  /** What issuing beyond the floor is usually spent on. */
  readonly overheads: string;
  /** What the compiler emits with no place in the source. */
  readonly unmapped: string;
  /** A line that is timed for the instructions under it, up to the next such line. */
  readonly bundleHead?: RegExp;
  /** Limits that show in no single stall. */
  readonly findings: readonly Rule<Finding, Own>[];
  readonly advice: readonly Rule<Advice, Own>[];
  /** A sentence on its own figures. */
  remark?(own: Own): string;
  /** A table to follow that of the kernels. Its columns from `firstNumber` on are numbers. */
  table?(facts: Facts<Own>): { title: string; heads: string[]; rows: (string | number)[][]; firstNumber: number };
}

/** Gives nothing where it does not apply. */
export type Rule<Result, Own = unknown> = (facts: Facts<Own>) => Result | false | undefined;

export interface Finding {
  /** Of the run's cycles. */
  readonly share: number;
  readonly title: string;
  readonly text: string;
}

export interface Advice {
  /** The share of the run that it bears on. It ranks the advice, and promises no gain. */
  readonly stake: number;
  readonly kind: 'schedule' | 'compiler' | 'size' | 'machine';
  readonly action: string;
  readonly why: string;
}

/** Advice to scale one parameter of the machine, unless it is already at `limit`. */
export function scale(
  facts: Facts,
  key: string,
  factor: number,
  limit: number,
  stake: number,
  why: string,
): Advice | false {
  const now = facts.number(key);
  const value = factor > 1 ? Math.min(now * factor, limit) : Math.max(Math.floor(now * factor), limit);
  const moves = factor > 1 ? value > now : value < now;
  return moves && { stake, kind: 'machine', action: `\`--set ${key}=${value}\``, why };
}

/** Advice to leave out a flag that holds the compiler back. Nothing is surer to help, so all the gap is at stake. */
export const withoutFlag =
  (flag: string, why: string): Rule<Advice> =>
  (facts) =>
    facts.compiledWith(flag) && { stake: facts.gap, kind: 'compiler', action: `Leave out \`${flag}\``, why };

/** For a machine whose `dram.refresh` is on, given the share of the run that refresh holds up. */
export const withoutRefresh = (facts: Facts, stake: number): Advice | false =>
  facts.setting('dram.refresh') === true && {
    stake,
    kind: 'machine',
    action: '`--set dram.refresh=false`',
    why: 'No real DRAM can do without refresh, but this shows what it costs.',
  };

/** Completes "The floor is the time …". */
export function describeFloor({ guide, report, loops }: GuidedFacts): string | undefined {
  const floor = guide.floors[report.bound.limitedBy];
  return floor && loops.length > 0 ? `${floor}, counting each trip of a loop as a run from States to States` : floor;
}

/** A run's facts, with the guide to its target. */
export type GuidedFacts = Facts & { readonly guide: Guide };

export const guidedFacts = (guide: Guide, run: Run): GuidedFacts =>
  Object.assign(new Facts(run, guide.units), { guide });
