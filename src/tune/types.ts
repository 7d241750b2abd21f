/** What `tune` takes and gives. docs/tuning.md explains each field. */
import type { CompileOptions, SimulateOptions } from '../api/types.js';
import type { Verdict } from '../reference/index.js';
import type { Diagnostic } from '../support/diagnostic.js';

export interface TuneOptions extends Omit<CompileOptions, 'onPass'>, Pick<SimulateOptions, 'maxSteps'> {
  /** How many schedules to compile and estimate. */
  readonly trials?: number;
  /** For the search, and for the random data of unbound inputs; 0 by default. */
  readonly seed?: number;
  readonly onProgress?: (progress: TuneProgress) => void;
  /** Ends the search early, with the best so far. */
  readonly signal?: AbortSignal;
}

export interface TuneProgress {
  readonly done: number;
  readonly trials: number;
  readonly bestCycles: number;
}

export interface Trial {
  readonly schedule: string;
  /** `duplicate` is the code of an earlier trial; `rejected` draws a warning, moves work to the host or runs wrongly. */
  readonly status: 'simulated' | 'estimated' | 'duplicate' | 'refused' | 'rejected';
  readonly estimatedCycles?: number;
  readonly cycles?: number;
  readonly reason?: string;
}

export interface TuneReport {
  readonly formatVersion: 1;
  readonly target: string;
  readonly machine: string;
  readonly seed: number;
  /** Of the schedule that was found. */
  readonly cycles: number;
  readonly check: Verdict;
  readonly bound: { readonly cycles: number; readonly limitedBy: string };
  /** Of the program's own schedule, and of the target's default; `null` if the target refuses it. */
  readonly ownCycles: number | null;
  readonly defaultCycles: number | null;
  /** Those two come first. */
  readonly trials: readonly Trial[];
  readonly wallMs: number;
}

export interface TuneResult {
  /** For the option `schedule`, or a file for `--schedule`. */
  readonly schedule: string;
  readonly report: TuneReport;
  readonly warnings: readonly Diagnostic[];
}
