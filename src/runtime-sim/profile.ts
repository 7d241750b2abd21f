/**
 * What a simulator records beside its result, when asked. Recording changes no value and no cycle.
 * A unit is what issues instructions: a SIMB vault, an HBM-PIM channel or an AMC lane.
 */

export type Amounts = Readonly<Record<string, number>>;

/** What to record. */
export interface Recording {
  readonly profile?: boolean;
  readonly trace?: TraceWindow;
}

export interface Profile {
  /** What this target calls a unit. */
  readonly unit: string;
  /** The whole machine's roofs. `bytesPerCycle` is of the DRAM, as the instructions can reach it. */
  readonly peak: { readonly operationsPerCycle: number; readonly bytesPerCycle: number };
  /** One for each step that launches a kernel, in order. Their figures add up to the report's. */
  readonly launches: readonly LaunchProfile[];
  /** In the order in which they begin. */
  readonly loops: readonly LoopProfile[];
  readonly activity: readonly Activity[];
}

export interface LoopProfile {
  /** Such as `step#1`. */
  readonly counter: string;
  /** The counter of the loop around it. */
  readonly parent?: string;
  /** How often it began, and its trips over all those times. */
  readonly starts: number;
  readonly trips: number;
  /** Those of its own body that run on the host. */
  readonly hostStages: readonly string[];
}

/** Counts are summed over units, as in the report, and over the trips of a loop. */
export interface LaunchProfile {
  readonly kernel: string;
  readonly stage: string;
  /** The counter of the innermost loop that it is in. */
  readonly loop?: string;
  /** How often it was launched. */
  readonly times: number;
  readonly cycles: number;
  /** How many take part. */
  readonly units: number;
  /** By category. */
  readonly instructions: Amounts;
  readonly stalls: Amounts;
  /** Joules, by part. */
  readonly energy: Amounts;
  /** Arithmetic operations on elements, in the measure of `peak`. */
  readonly operations: number;
  readonly dramBytes: number;
  /** Those that ran, in the order of the file. Their cycles add up to `cycles` × `units`, and their stalls to `stalls`. */
  readonly lines: readonly LineProfile[];
}

/** A stall is charged to the line that waits to issue; what follows the last issue, to the last line that ran. */
export interface LineProfile {
  /** In the kernel's `.asm`, from 1. */
  readonly line: number;
  readonly executed: number;
  /** Issuing and stalled. */
  readonly cycles: number;
  readonly stalls: Amounts;
}

/** A grid of the machine's parts over the whole run, such as the accesses of each bank of each vault. */
export interface Activity {
  readonly title: string;
  /** What a value counts, such as `accesses`. */
  readonly measure: string;
  readonly rowName: string;
  readonly columnName: string;
  /** Row by row. */
  readonly values: readonly (readonly number[])[];
}

/** One unit, from cycle `from` up to but not including `to`, on the clock of the report's `cycles`. */
export interface TraceWindow {
  readonly unit: number;
  readonly from: number;
  readonly to: number;
}

/** A timeline keeps the earliest this many events; its `to` then says where it stops. */
export const MAX_TIMELINE_EVENTS = 200_000;

export interface Timeline extends TraceWindow {
  /** Such as `vault 3`. */
  readonly unitName: string;
  readonly tracks: readonly Track[];
  /** The launch that begins before the window and reaches into it. */
  readonly underWay?: TimelineEvent;
}

/** The track that has each launch, with its `stage` and any `trip`. */
export const LAUNCHES = 'launches';

export interface Track {
  readonly name: string;
  readonly kind: 'instructions' | 'stalls' | 'dram' | 'ordering';
  /** Those that begin in the window, by `start`. They may overlap. */
  readonly events: readonly TimelineEvent[];
}

export interface TimelineEvent {
  readonly name: string;
  readonly start: number;
  readonly cycles: number;
  /** Such as the kernel and line of an instruction, or the row of a DRAM command. */
  readonly details?: Readonly<Record<string, string | number>>;
}
