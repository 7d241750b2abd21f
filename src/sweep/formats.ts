/** Rows as lines of CSV or JSON. Each row is one line that says which sweep it is of, so a file needs no companion. */
import { extname } from 'node:path';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { checkFormatVersion, isJsonObject } from '../isa/format-version.js';
import { refuse } from '../support/diagnostic.js';
import { axesIn, COMMON_AXES, columnsFor, RESULTS_VERSION, STATUSES, typedCell } from './columns.js';
import type { Cell, SweepRow } from './types.js';

export interface Format {
  header(columns: readonly string[]): string;
  line(row: SweepRow): string;
  /** Gives a reader of the file's lines, which may throw. */
  reader(firstLine: string): (line: string) => unknown;
  readonly headerLines: number;
  /** Whether a file's first line, whole or torn, could be ours. */
  opensWith(line: string): boolean;
}

const TEXT_COLUMNS = [...COMMON_AXES, 'schedule', 'reason', 'warnings', 'pimc'];

/** A `'` goes before text that a spreadsheet would take for a formula. Doubling a real one lets a reader undo that. */
const csvLine = (cells: readonly Cell[]): string =>
  stringify([cells], { escape_formulas: true, cast: { boolean: String, string: (text) => text.replace(/^'/, "''") } });

const CSV: Format = {
  header: csvLine,
  line: (row) => csvLine(Object.values(row)),
  reader(header) {
    const [columns] = parse(header);
    const cellOf = (written: string, column: string): Cell => {
      const text = written.replace(/^'/, '');
      if (written === '') return null;
      return TEXT_COLUMNS.includes(column) ? text : typedCell(text);
    };
    return (line) => Object.fromEntries(parse(line)[0].map((cell, at) => [columns[at], cellOf(cell, columns[at])]));
  },
  headerLines: 1,
  opensWith: (line) => /^point,program,target,machine,.*,formatVersion,/.test(line),
};

const JSON_OPENING = '{"point":';

const JSON_LINES: Format = {
  header: () => '',
  line: (row) => `${JSON.stringify(row)}\n`,
  reader: () => JSON.parse,
  headerLines: 0,
  opensWith: (line) =>
    line.endsWith('}') ? line.includes('"sweep":') : line.startsWith(JSON_OPENING) || JSON_OPENING.startsWith(line),
};

const FORMATS = new Map([
  ['.csv', CSV],
  ['.jsonl', JSON_LINES],
]);

export const isResultsName = (path: string): boolean => FORMATS.has(extname(path).toLowerCase());

export const formatOf = (path: string): Format =>
  FORMATS.get(extname(path).toLowerCase()) ??
  refuse(`the format of ${path} cannot be told from its name`, { help: 'results files end in .csv or .jsonl' });

/** A last line that was cut short is dropped. Any other that is not a row is refused, since a rewrite would lose it. */
export function parseRows(text: string, path: string): SweepRow[] {
  if (text === '') return [];
  const format = formatOf(path);
  const lines = text.replace(/^\uFEFF/, '').split(/\r?\n/);
  const read = lines[0] !== '' && format.opensWith(lines[0]) && orNothing(() => format.reader(lines[0]));
  if (!read)
    refuse(`${path} is not a results file of \`pimc sweep\``, { help: 'it is left as it is; name another file' });
  return lines.flatMap((line, at) => {
    if (at < format.headerLines || line === '') return [];
    const row = orNothing(() => read(line));
    if (isRow(row)) return [row];
    if (isJsonObject(row) && Number(row.formatVersion) > RESULTS_VERSION)
      checkFormatVersion(path, row.formatVersion, RESULTS_VERSION);
    if (at === lines.length - 1 && !(isJsonObject(row) && isKey(row.key))) return [];
    return refuse(`${path}:${at + 1}: this is not a row as \`pimc sweep\` writes it`, {
      help: 'undo the edit, or delete the line to have its point run again',
    });
  });
}

function orNothing<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const isKey = (value: unknown): boolean => typeof value === 'string' && /^k[\da-f]{16}$/.test(value);

function isRow(row: unknown): row is SweepRow {
  if (!isJsonObject(row)) return false;
  const columns = Object.keys(row);
  const isWithin = (index: unknown, count: unknown): boolean =>
    Number.isInteger(index) && Number.isInteger(count) && Number(index) >= 1 && Number(index) <= Number(count);
  return (
    row.formatVersion === RESULTS_VERSION &&
    `${columns}` === `${columnsFor(axesIn(columns))}` &&
    STATUSES.some((status) => status === row.status) &&
    isWithin(row.point, row.points) &&
    isWithin(row.shard, row.shards) &&
    isKey(row.key)
  );
}
