/** Finds the numbers among a table's titles, headings, margins and row labels. Whatever is a guess gets a warning. */
import { excerptOf, refuse } from '../../support/diagnostic.js';
import type { Warn } from '../convert.js';
import { parseNumber } from '../number.js';
import type { Row, Table } from './rows.js';

/** The data are the rows that are not empty from `firstLine` on, and in them `width` cells from `left`. */
export interface Frame {
  readonly firstLine: number;
  readonly left: number;
  readonly width: number;
  readonly height: number;
}

export const PLAIN_PANDAS = "with pandas, write `to_csv(path, header=False, index=False, na_rep='nan')`";
export const DECIMAL_COMMAS = 'if its commas are decimal marks, write points, or end each line with `;`';

const isFilled = (cell: string): boolean => cell !== '';

/** pandas writes a NaN as nothing, and so a line that holds only that as `""`. That is a value, if a missing one. */
export const isEmptyRow = ({ cells }: Row): boolean => cells.length > 1 && !cells.some(isFilled);

const looksLikeData = (cell: string): boolean =>
  /^(\W{0,2}\d[\d\W]*|#\S+[!?]|#?n\/?a)$/i.test(cell) || parseNumber(cell.replace(',', '.')) !== undefined;

const countsFromZero = (cells: readonly string[]): boolean => cells.every((cell, at) => cell === String(at));

const isWhole = (cell: string): boolean => /^\d+$/.test(cell);
const isFloat = (cell: string): boolean => /[.,en]/i.test(cell);

/** What one pass learns of the rows below the top one that has a number. */
interface Survey {
  /** The last row of text above the numbers. */
  heading?: Row;
  top?: Row;
  second?: Row;
  /** The first line below any heading that has delimiters and nothing else. */
  emptyLine?: number;
  rowsBelow: number;
  /** The columns that have anything in them, the top row's too. */
  left: number;
  right: number;
  /** Whether the first column counts up in ones, below the top row. */
  counts: boolean;
  /** Whether every cell below the top row is written as a float. */
  hasOnlyFloats: boolean;
}

export function frameOf(table: Table, warn: Warn): Frame {
  const { file } = table;
  const found = survey(table);
  const { heading, top, second, emptyLine, rowsBelow, counts, hasOnlyFloats } = found;
  if (!top) return refuse(`${file} holds no numbers`);
  const tell = (message: string, help?: string): void =>
    warn({ severity: 'warning', message: `${file}: ${message}`, help });

  let { left, right } = found;
  const [corner, ...rest] = top.cells.slice(left, right);
  const startOf = (row?: Row): string | undefined => row?.cells[left];
  // pandas numbers the columns of a bare array, and leaves the corner above its index empty.
  const topIsHeading =
    !heading &&
    second !== undefined &&
    (corner === ''
      ? (rest.length > 1 && countsFromZero(rest)) || (counts && startOf(second) === '0')
      : rest.length > 1 && countsFromZero([corner, ...rest]) && hasOnlyFloats);
  const [names, first] = topIsHeading ? [top, second] : [heading, top];
  if (names) tell(`what is above line ${first.line} is taken as a heading, and skipped: ${quote(names)}`);

  // Only a row that is as wide as the data names their columns; another is a title.
  const titles = names?.cells.length === first.cells.length ? names.cells : [];
  const hasIndex = titles[left] === '' && right - left > 1 && titles.slice(left + 1, right).every(isFilled);
  if (hasIndex) {
    tell('the first column has no heading, so it is taken as row labels, and skipped');
    left++;
  } else if (right - left > 1 && counts && second && !topIsHeading) {
    const start = `${corner}, ${startOf(second)}`;
    if (start === '0, 1' || (names && start === '1, 2'))
      tell(
        `the first column counts ${start}, … like an index, but is read as data`,
        `if it is an index, remove it; ${PLAIN_PANDAS}`,
      );
  }
  if (!names && second) {
    const cells = [corner, ...rest];
    if (countsFromZero(cells) || (rest.length > 0 && cells.every(isWhole) && hasOnlyFloats)) {
      tell(
        `line ${top.line} may be a heading, but is read as data: ${quote(top)}`,
        `if it is data, writing its first value as ${corner}.0 says so; ${PLAIN_PANDAS}`,
      );
    }
  }
  if (emptyLine)
    tell(
      `rows with no values are skipped, the first on line ${emptyLine}`,
      `if they are NaNs, write \`nan\`; ${PLAIN_PANDAS}`,
    );

  // A column that has a name is no margin, even if it has no values.
  if (titles.slice(left, right).every(isFilled) && titles.length > 0) {
    if (!hasIndex) left = Math.min(left, titles.findIndex(isFilled));
    right = Math.max(right, titles.findLastIndex(isFilled) + 1);
  }
  return { firstLine: first.line, left, width: right - left, height: rowsBelow + (topIsHeading ? 0 : 1) };
}

const quote = ({ cells }: Row): string => `\`${excerptOf(cells.slice(0, 40).join(', '))}\``;

function survey({ file, delimiter, rows }: Table): Survey {
  const found: Survey = { rowsBelow: 0, left: Infinity, right: 0, counts: true, hasOnlyFloats: true };
  let label: number | undefined;
  for (const row of rows()) {
    const { line, cells } = row;
    const { top } = found;
    if (isEmptyRow(row)) {
      found.emptyLine ??= line;
      continue;
    }
    if (!top && cells.some(isFilled) && !cells.some(looksLikeData)) {
      [found.heading, found.emptyLine] = [row, undefined];
      continue;
    }
    const [start, end] = [Math.max(0, cells.findIndex(isFilled)), Math.max(1, cells.findLastIndex(isFilled) + 1)];
    // Delimiters at the end of a row mean nothing, unless they stand where other rows have values.
    if (top && (cells.length < found.right || end > top.cells.length)) {
      refuse(
        `${file}:${line}: this row has ${end} values, but line ${top.line} has ${Math.min(found.right, top.cells.length)}`,
        {
          help: delimiter === ',' ? DECIMAL_COMMAS : undefined,
        },
      );
    }
    [found.left, found.right] = [Math.min(found.left, start), Math.max(found.right, end)];
    if (!top) {
      found.top = row;
      continue;
    }
    found.second ??= row;
    found.rowsBelow++;
    found.counts &&= isWhole(cells[start]) && (label === undefined || Number(cells[start]) === label + 1);
    label = Number(cells[start]);
    found.hasOnlyFloats &&= cells.every((cell) => cell === '' || isFloat(cell));
  }
  return found;
}
