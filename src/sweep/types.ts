/** What `sweep` takes and gives. docs/sweeps.md explains each option and column. */
import type { RunOptions, TargetOptions } from '../api/types.js';
import type { Setting } from '../isa/parameters.js';
import type { Diagnostic } from '../support/diagnostic.js';

/** A list is an axis of the grid. */
export type Values<Value> = Value | readonly Value[];

export interface SweepProgram {
  readonly text: string;
  /** What rows and diagnostics call it. */
  readonly file?: string;
  /** In place of the sweep's own `inputs`. */
  readonly inputs?: RunOptions['inputs'];
  /** For the Params that the sweep's own `params` leave out. */
  readonly params?: RunOptions['params'];
}

/** Shards count from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

export type PlainAxis = 'target' | 'seed' | keyof TargetOptions;

type PlainAxes = { readonly [Name in PlainAxis]?: Values<NonNullable<RunOptions[Name]>> };

export interface GridOptions extends PlainAxes, Pick<RunOptions, 'file' | 'inputs' | 'check' | 'verify' | 'maxSteps'> {
  readonly machine?: Values<string | object>;
  /** `null` is the program's own schedule, and `''` the target's default. */
  readonly schedule?: Values<NonNullable<RunOptions['schedule']> | null>;
  readonly set?: Readonly<Record<string, Values<Setting>>>;
  readonly defines?: Readonly<Record<string, Values<number | string>>>;
  readonly params?: Readonly<Record<string, Values<number | boolean | string>>>;
}

export interface SweepOptions extends GridOptions {
  /** By default one a core, and at most one for each 4 GB of memory. */
  readonly workers?: number;
  readonly shard?: Shard;
  /** A `.csv` or `.jsonl` file, which gets each row as it finishes, and from which the sweep resumes. */
  readonly output?: string;
  /** Runs the file's failed points again. */
  readonly retryFailed?: boolean;
  /** Drops the file's rows, whatever sweep they are of. */
  readonly overwrite?: boolean;
  /** Stops the workers; the sweep then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Called as each point finishes, once its row is in the file. Rows that the file already held are not passed. */
  readonly onRow?: (row: SweepRow) => void;
  /** Called at the start, and after each row. */
  readonly onProgress?: (finished: number, total: number) => void;
  readonly onWarning?: (warning: Diagnostic) => void;
}

export type SweepStatus = 'ok' | 'refused' | 'fault' | 'wrong' | 'crashed' | 'bug';

export type Cell = string | number | boolean | null;

/** What running a point adds to its axes. Fields of the report go by their dotted names. */
export interface Outcome {
  readonly [column: string]: Cell;
  readonly status: SweepStatus;
  readonly reason: string | null;
  readonly cycles: number | null;
}

/** One line of a results file. */
export interface SweepRow extends Outcome {
  /** Its place in the grid, from 1. */
  readonly point: number;
  readonly program: string;
  /** The build that ran it. */
  readonly pimc: string;
  /** A hash of the whole grid, which has `points` points. */
  readonly sweep: string;
  readonly points: number;
  readonly shard: number;
  readonly shards: number;
  /** A hash of all that the point's result depends on. */
  readonly key: string;
}
