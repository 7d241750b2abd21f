/** A row's columns: `point`, the axes, the outcome from `status` on, and then what identifies the row. */

import { groupBy } from '../support/collections.js';
import { TARGETS } from '../targets/registry.js';
import type { Cell, Outcome, SweepRow, SweepStatus } from './types.js';

export const RESULTS_VERSION = 2;

export const MAX_POINTS = 100_000;

/** Set by the build: the version, and a hash of the source. */
declare const PIMC_BUILD: string | undefined;

export const BUILD = typeof PIMC_BUILD === 'string' ? PIMC_BUILD : 'unbuilt';

export const STATUSES: readonly SweepStatus[] = ['ok', 'refused', 'fault', 'wrong', 'crashed', 'bug'];

/** Every row has these axes. Where no target or machine was asked for, they hold what the run chose. */
export const COMMON_AXES = ['program', 'target', 'machine'];

/** These hold text, even where it spells a number. */
export const TEXT_COLUMNS = new Set([...COMMON_AXES, 'schedule', 'reason', 'warnings', 'pimc']);

export const targetMetrics = (): string[] => TARGETS.flatMap(({ metrics }) => metrics.columns ?? []);

export const RESIDENT_COLUMNS = ['resident.bytes', 'resident.seconds'];

/** Numbers from the report, by their paths in it. */
export const metrics = (): string[] => [
  'cycles',
  'seconds',
  'endToEnd.seconds',
  'bound.cycles',
  'energy.joules',
  'instructions.total',
  'instructions.ipc',
  'dram.reads',
  'dram.writes',
  'dram.activates',
  'dram.rowHitRate',
  'dram.bytesPerSecond',
  'host.cycles',
  ...RESIDENT_COLUMNS,
  ...targetMetrics(),
  'check.maxAbsError',
  'wallMs.compile',
  'wallMs.load',
  'wallMs.simulate',
  'wallMs.check',
];

export const reportColumns = (): string[] => ['check.status', 'bound.limitedBy', ...metrics()];

export const outcomeColumns = (): string[] => ['status', 'reason', ...reportColumns(), 'mainStall', 'warnings', 'pimc'];

/** `key` is last and of a fixed length, which tells a whole line of CSV from a torn one. */
const IDENTITY_COLUMNS = ['formatVersion', 'sweep', 'points', 'shard', 'shards', 'key'];

export const columnsFor = (axes: readonly string[]): string[] => [
  'point',
  ...axes,
  ...outcomeColumns(),
  ...IDENTITY_COLUMNS,
];

export const axesIn = (columns: readonly string[]): string[] => columns.slice(1, columns.indexOf('status'));

type Cells = Readonly<Record<string, Cell>>;

/** The axes that tell the rows apart. A machine or a target that only follows from another is left out, unless wanted. */
export function variedAxes(rows: readonly Cells[], wanted: readonly string[] = []): string[] {
  const varies = (some: readonly Cells[], axis: string): boolean =>
    new Set(some.map((row) => row[axis]).filter((value) => value !== null)).size > 1;
  const follows = (axis: string, leader: string): boolean =>
    [...groupBy(rows, (row) => row[leader])].every(([value, group]) => value !== null && !varies(group, axis));
  const axes = new Set(axesIn(Object.keys(rows[0] ?? {})).filter((axis) => varies(rows, axis)));
  for (const axis of ['machine', 'target'].filter((axis) => !wanted.includes(axis))) {
    if (COMMON_AXES.some((leader) => leader !== axis && axes.has(leader) && follows(axis, leader))) axes.delete(axis);
  }
  return [...axes];
}

export const inGridOrder = (rows: Iterable<SweepRow>): SweepRow[] => [...rows].sort((a, b) => a.point - b.point);

/** Spells out control characters, so that a row is one line of its file, and a label is valid in XML. */
export const oneLine = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\u2028\u2029\ufffe\uffff]/gu, (letter) =>
    letter === '\n' ? '\\n' : `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** Text that spells a number or a truth value becomes one, so that `14` and `'14'` are the same point. */
export function typedCell(value: string | number | boolean): string | number | boolean {
  if (typeof value === 'boolean') return value;
  if (value === 'true' || value === 'false') return value === 'true';
  const number = typeof value === 'number' || /^[+-]?\.?\d/.test(value) ? Number(value) : NaN;
  // JSON has no infinity, NaN or negative zero.
  if (Object.is(number, -0)) return '-0';
  return Number.isFinite(number) ? number : String(value);
}

/** Enough for a few diagnostics, and well within a spreadsheet's cell. */
const MAX_TEXT = 2000;

export const cellOf = (text: string): string => oneLine(text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text);

export const failure = (status: SweepStatus, reason: string): Outcome => ({
  status,
  reason: cellOf(reason),
  cycles: null,
  pimc: BUILD,
});
