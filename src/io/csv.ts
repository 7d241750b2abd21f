/** Tables of numbers, as spreadsheets and scripts save them. A row is a y, and a column an x. */
import { CsvError, parse } from 'csv-parse/sync';
import { refuse } from '../support/diagnostic.js';
import { elementAt, setElement } from '../support/elements.js';
import { allocateArray, type NdArray } from '../support/nd-array.js';
import { roundTo } from '../support/round-to.js';
import { isFloat, limitsOf, type ScalarType } from '../support/scalar-type.js';
import type { WantedArray } from './array-format.js';
import type { Warn } from './convert.js';
import { parseNumber } from './number.js';

interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

export function decodeCsv(text: string, file: string, wanted: WantedArray, warn: Warn): NdArray {
  const rank = wanted.extents.length;
  if (rank > 2)
    refuse(`${file} is a table, but \`${wanted.name}\` has ${rank} dimensions`, { help: 'use a .npy file' });
  const { delimiter, rows } = splitRows(text, file);
  const body = dropMargins(dropHeadings(rows, file, warn));
  const width = body[0].cells.length;
  const ragged = body.find(({ cells }) => cells.length !== width);
  const commaHelp =
    delimiter === ',' ? 'if its commas are decimal marks, write points, or end each line with `;`' : undefined;
  if (ragged) {
    refuse(
      `${file}:${ragged.line}: this row has ${ragged.cells.length} values, but line ${body[0].line} has ${width}`,
      { help: commaHelp },
    );
  }
  if (rank === 1 && width > 1 && body.length > 1) {
    refuse(`${file} has ${body.length} rows of ${width} values, but \`${wanted.name}\` takes one row or one column`, {
      help: commaHelp,
    });
  }

  const mark = decimalMark(body, delimiter, file);
  const array = allocateArray(wanted.type, rank === 2 ? [body.length, width] : [body.length * width]);
  for (const [y, { line, cells }] of body.entries()) {
    for (const [x, cell] of cells.entries()) {
      const value = parseNumber(mark === ',' ? cell.replace(',', '.') : cell);
      if (value === undefined || !fits(value, wanted.type)) {
        const cause =
          cell === ''
            ? 'is empty'
            : `is \`${cell}\`, which is not ${value === undefined ? 'a number' : `a value of ${wanted.type}`}`;
        refuse(`${file}:${line}: value ${x + 1} of this row ${cause}`);
      }
      setElement(wanted.type, array.data, y * width + x, value);
    }
  }
  return array;
}

function splitRows(text: string, file: string): { delimiter: string; rows: Row[] } {
  // Excel's own hint comes first. Else the last line tells, since the first may be a title.
  const hint = /^"?sep=(.)"?\n/i.exec(text);
  const trimmed = text.trimEnd();
  const lastLine = text
    .slice(trimmed.lastIndexOf('\n') + 1, trimmed.length)
    .replace(/"[^"]*"/g, '0')
    .trim();
  const delimiter = hint?.[1] ?? [';', '\t', '|', ',', ' '].find((mark) => lastLine.includes(mark)) ?? ',';
  const rows: Row[] = [];
  try {
    parse(text, {
      delimiter,
      from_line: hint ? 2 : 1,
      record_delimiter: '\n',
      // With its space, so that a row which starts with a spreadsheet's #N/A is not lost.
      comment: '# ',
      comment_no_infix: true,
      relax_column_count: true,
      relax_quotes: true,
      on_record: (record, { lines }) => {
        const cells = record
          .map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'))
          .filter((cell) => delimiter !== ' ' || cell !== '');
        while (cells.at(-1) === '') cells.pop();
        if (cells.length > 0) rows.push({ line: lines, cells });
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    refuse(`${file} is not valid CSV: ${error.message}`);
  }
  return { delimiter, rows };
}

/** Leading rows with no number in them are titles or headings. */
function dropHeadings(rows: readonly Row[], file: string, warn: Warn): readonly Row[] {
  const looksLikeData = (cell: string): boolean =>
    /^(\W{0,2}\d[\d\W]*|#\S+[!?]|#?n\/?a)$/i.test(cell) || parseNumber(cell.replace(',', '.')) !== undefined;
  const first = rows.findIndex(({ cells }) => cells.some(looksLikeData));
  if (first < 0) refuse(`${file} holds no numbers`);
  if (first > 0)
    warn({
      severity: 'warning',
      message: `${file}: the text above line ${rows[first].line} is taken as a heading, and skipped`,
    });
  return rows.slice(first);
}

/** A table need not start in a sheet's first column. */
function dropMargins(rows: readonly Row[]): readonly Row[] {
  const margin = rows.reduce(
    (least, { cells }) =>
      Math.min(
        least,
        cells.findIndex((cell) => cell !== ''),
      ),
    Infinity,
  );
  return margin === 0 ? rows : rows.map(({ line, cells }) => ({ line, cells: cells.slice(margin) }));
}

/** Refuses a table in which the mark could as well be grouping thousands. */
function decimalMark(rows: readonly Row[], delimiter: string, file: string): string {
  const find = (test: (cell: string) => boolean) => rows.find(({ cells }) => cells.some(test));
  const [withComma, withPoint] = [',', '.'].map((mark) => find((cell) => cell.includes(mark)));
  const help = 'save the numbers with a decimal point and no thousands separator';
  if (withComma && withPoint)
    refuse(`${file}:${withComma.line}: a value has a comma, and one on line ${withPoint.line} a point`, { help });
  const [mark, example] = withComma ? [',', withComma] : ['.', withPoint];
  const isCustomary = (mark === ',') === (delimiter === ';');
  if (example && !isCustomary && !find((cell) => cell.includes(mark) && !/^\W?[1-9]\d{0,2}[.,]\d{3}$/.test(cell))) {
    const cell = example.cells.find((candidate) => candidate.includes(mark));
    refuse(`${file}:${example.line}: \`${cell}\` may be a fraction or a whole number of thousands`, {
      help: `${help}, with commas between them`,
    });
  }
  return mark;
}

function fits(value: number, type: ScalarType): boolean {
  if (isFloat(type)) return Number.isFinite(roundTo(type, value)) || !Number.isFinite(value);
  return Number.isInteger(value) && value >= limitsOf(type).min && value <= limitsOf(type).max;
}

/** Each value has the fewest digits that read back as itself. */
export function encodeCsv({ dtype, shape, data }: NdArray): Uint8Array {
  const width = shape.length === 2 ? shape[1] : 1;
  const chunks: Buffer[] = [];
  let text = '';
  for (let i = 0; i < data.length; i++) {
    text += printNumber(elementAt(dtype, data, i), dtype) + ((i + 1) % width === 0 ? '\n' : ',');
    if (text.length < 1 << 16 && i < data.length - 1) continue;
    chunks.push(Buffer.from(text));
    text = '';
  }
  return Buffer.concat(chunks);
}

function printNumber(value: number, type: ScalarType): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
  if (type === 'f64' || Number.isSafeInteger(value)) return String(value);
  // Six digits print any shorter f32 too, since trailing zeros are dropped.
  for (let digits = type === 'f16' ? 1 : 6; ; digits++) {
    const short = Number(value.toPrecision(digits));
    if (roundTo(type, short) === value) return String(short);
  }
}
