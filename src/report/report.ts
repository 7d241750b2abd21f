/** The report of a run. docs/api.md explains each field. */

import type { Verdict } from '../reference/index.js';
import type { SimulationResult } from '../runtime-sim/result.js';
import type { Diagnostic } from '../support/diagnostic.js';

export const REPORT_VERSION = 1;

/** A run may fail with no value compared, as when its commands are out of step. */
export type Check =
  | Verdict
  | (Omit<Verdict, 'status' | 'maxAbsError'> & { readonly status: 'skipped' | 'failed'; readonly maxAbsError: null });

interface Common {
  readonly formatVersion: typeof REPORT_VERSION;
  /** The inputs that were not given, and so got random data. */
  readonly random: { readonly seed: number; readonly inputs: readonly string[] };
  readonly check: Check;
  /** Real time. */
  readonly wallMs: Readonly<Record<'compile' | 'load' | 'simulate' | 'check', number>>;
}

export interface Report
  extends Common,
    Omit<SimulationResult, 'outputs' | 'wallMs' | 'profile' | 'timeline' | 'additionOrders' | 'loopRecords'> {
  readonly target: string;
  /** The name of the preset or the machine file. */
  readonly machine: string;
  /** Every value, overrides included. */
  readonly machineParameters: object;
  /** A floor for the algorithm on this machine. */
  readonly bound: { readonly cycles: number; readonly limitedBy: string };
}

export type Row = readonly [label: string, text: string];

/** How the fields that a target adds to its reports, `Own`, are shown. */
export interface Metrics<Own = unknown> {
  /** The paths of those that are columns of a sweep. */
  readonly columns?: readonly string[];
  /** For the text report. */
  rows(report: Report & Own): Row[];
  /** What makes the run fail even if its values are right. */
  failure?(own: Own): Diagnostic | false;
}

export const NO_METRICS: Metrics = { rows: () => [] };

/** `wallMs.simulate` is the time of the evaluation. */
export interface ReferenceReport extends Common {
  readonly target: 'reference';
  readonly machine: null;
  readonly iterations: readonly number[];
}

/** JSON has no NaN or infinity, and `null` would pass for "no error", so they are written as strings. */
export const printReportJson = (report: object): string =>
  JSON.stringify(
    report,
    (_, value) => (typeof value === 'number' && !Number.isFinite(value) ? String(value) : value),
    2,
  );
