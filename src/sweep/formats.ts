/** Rows as lines of CSV or JSON. Each row is one line that says which sweep it is of, so a file needs no companion. */
import { extname } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import { splitCells } from '../io/csv/records.js';
import { refuse } from '../support/diagnostic.js';
import { TEXT_COLUMNS, typedCell } from './columns.js';
import type { Cell, SweepRow } from './types.js';

export interface Format {
  header(columns: readonly string[]): string;
  line(row: SweepRow): string;
  /** Gives nothing unless a file's first line, whole or torn, could be ours. */
  reader(firstLine: string): LineReader | undefined;
  readonly headerLines: number;
}

/** Gives nothing for a line that cannot be parsed. */
type LineReader = (line: string) => unknown;

/** A `'` goes before text that a spreadsheet would take for a formula. Doubling a real one lets a reader undo that. */
const csvLine = (cells: readonly Cell[]): string =>
  stringify([cells], { escape_formulas: true, cast: { boolean: String, string: (text) => text.replace(/^'/, "''") } });

/** Reads a file as a spreadsheet or pandas saves it again, too. */
const CSV: Format = {
  header: csvLine,
  line: (row) => csvLine(Object.values(row)),
  reader(header) {
    const delimiter = /[,;\t]/.exec(header)?.[0] ?? ',';
    const columns = (splitCells(header, delimiter) ?? []).map((name) => name.trim());
    if (!['point', 'formatVersion', 'key'].every((name) => columns.includes(name))) return undefined;
    // Only a file with spaces in its header has gained them in its rows.
    const isSpaced = header.includes(' ');
    const cellOf = (written: string, column = ''): Cell => {
      const text = (isSpaced ? written.trim() : written).replace(/^'/, '');
      if (text === '') return null;
      if (TEXT_COLUMNS.has(column)) return text;
      if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
      return typedCell(delimiter === ';' ? text.replace(/^(-?\d+),(?=\d+(e[+-]?\d+)?$)/i, '$1.') : text);
    };
    return (line) => {
      const cells = splitCells(line, delimiter)?.map((cell, at) => [columns[at] ?? '', cellOf(cell, columns[at])]);
      return cells && Object.fromEntries(cells.filter(([column, cell]) => column !== '' || cell !== null));
    };
  },
  headerLines: 1,
};

const JSON_OPENING = '{"point":';

const JSON_LINES: Format = {
  header: () => '',
  line: (row) => `${JSON.stringify(row)}\n`,
  reader(first) {
    const isOurs = first.trimEnd().endsWith('}')
      ? /"sweep"\s*:/.test(first)
      : first.startsWith(JSON_OPENING) || JSON_OPENING.startsWith(first);
    return isOurs ? parseLine : undefined;
  },
  headerLines: 0,
};

function parseLine(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

const FORMATS = new Map([
  ['.csv', CSV],
  ['.jsonl', JSON_LINES],
]);

export const isResultsName = (path: string): boolean => FORMATS.has(extname(path).toLowerCase());

export const formatOf = (path: string): Format =>
  FORMATS.get(extname(path).toLowerCase()) ??
  refuse(`the format of ${path} cannot be told from its name`, { help: 'results files end in .csv or .jsonl' });
