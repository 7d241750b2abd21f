/** A graph as one edge a line: two ids, and perhaps a weight. It becomes the square matrix with a row for each id. */
import { excerptOf, refuse } from '../../support/diagnostic.js';
import type { Warn } from '../convert.js';
import { MAX_MATRIX_SIDE } from '../limits.js';
import { type Line, linesOf, numberIn, textOf, valueIn, wholeNumberIn } from './lines.js';
import { Entries, type SparseMatrix } from './sparse-matrix.js';

const SHAPE = 'a line has two ids and perhaps a weight, such as `0 7` or `0 7 1.5`';
/** NetworkX's `write_edgelist` ends each line with the edge's attributes, as a Python dict. */
const ATTRIBUTES = /\{.*\}$/;
const WEIGHT = /'weight': (?:np\.\w+\()?([^,})]*)/;
/** What a heading calls each column. */
const COLUMN_NAMES = [/^(source|src|from)$/i, /^(target|dst|dest|destination|to)$/i, /^weights?$/i];
/** In a shorter list, a first edge too often looks like sizes by chance. */
const MIN_EDGES_FOR_SIZES = 3;

type Delimiter = string | RegExp;

export const decodeEdgeList = (
  content: Uint8Array | string,
  file = 'the edge list',
  warn: Warn = () => {},
): SparseMatrix => parseEdgeList(textOf(content, file), file, warn);

export function parseEdgeList(text: string, file: string, warn: Warn): SparseMatrix {
  const entries = new Entries(file);
  let heading: Line | undefined;
  let first: { line: Line; fields: string[]; delimiter: Delimiter } | undefined;
  let largest = 0;
  for (const line of linesOf(text, file)) {
    const delimiter = first?.delimiter ?? delimiterOf(line.text);
    const fields = fieldsOf(line.text, delimiter);
    if (!first && fields.slice(0, 2).every((field) => !/^\W*\d/.test(field) && numberIn(field) === undefined)) {
      heading = line;
      continue;
    }
    if (!first) checkHeading(heading, line, fields.length, file, warn);
    first ??= { line, fields, delimiter };
    if (fields.length < 2 || fields.length > 3)
      refuse(`${file}:${line.number}: \`${excerptOf(line.text)}\` is not an edge`, { help: SHAPE });
    if (fields.length !== first.fields.length) {
      refuse(
        `${file}:${line.number}: this line has ${fields.length} values, but line ${first.line.number} has ${first.fields.length}`,
        { help: 'give every edge a weight, or none; start a line of sizes with `#`' },
      );
    }
    const [from, to] = [idIn(fields[0], line, file), idIn(fields[1], line, file)];
    entries.add(from, to, fields.length === 2 ? 1 : valueIn(fields[2], line, file));
    largest = Math.max(largest, from, to);
  }
  if (!first) return refuse(`${file} holds no edges`, { help: `${SHAPE}; ids are numbers` });
  const kind = { isPattern: first.fields.length === 2 };
  const matrix = entries.toMatrix(largest + 1, largest + 1, kind);
  entries.warnOfRepeats(matrix, kind, warn);
  warnIfSizes(first.line, first.fields.map(Number), entries.count - 1, matrix, file, warn);
  return matrix;
}

/** What follows the first id separates all the values, so that a decimal comma is never taken for a delimiter. */
function delimiterOf(text: string): Delimiter {
  const mark = /^[^\s,;|]*\s*([,;|])/.exec(text)?.[1];
  return mark ?? /\s+/;
}

const unquoted = (field: string): string => (field.startsWith('"') && field.endsWith('"') ? field.slice(1, -1) : field);

function fieldsOf(text: string, delimiter: Delimiter): string[] {
  const attributes = text.endsWith('}') ? ATTRIBUTES.exec(text) : null;
  const fields = text
    .slice(0, attributes?.index)
    .split(delimiter)
    .map((field) => unquoted(field.trim()));
  while (fields.at(-1) === '') fields.pop();
  // NetworkX takes a missing weight as 1.
  if (attributes) fields.push(WEIGHT.exec(attributes[0])?.[1] ?? '1');
  return fields;
}

function checkHeading(heading: Line | undefined, { number }: Line, width: number, file: string, warn: Warn): void {
  if (!heading) return;
  const names = fieldsOf(heading.text, delimiterOf(heading.text));
  const roles = names.map((name) => COLUMN_NAMES.findIndex((pattern) => pattern.test(name)));
  const misplaced = roles.findIndex((role, column) => role >= 0 && (role !== column || column >= width));
  if (misplaced >= 0 && roles.filter((role) => role >= 0).length > 1) {
    const cause = misplaced < width ? `is column ${misplaced + 1}` : 'has no values';
    refuse(`${file}:${heading.number}: \`${names[misplaced]}\` ${cause}`, {
      help: 'the columns are the source, the target and perhaps the weight, in that order',
    });
  }
  if (/^("")?[,;]/.test(heading.text)) {
    refuse(`${file}:${heading.number}: the first column has no heading, so it may be an index and no id`, {
      help: 'remove it; with pandas, write `to_csv(path, index=False)`',
    });
  }
  const message = `${file}: what is above line ${number} is taken as a heading, and skipped: \`${excerptOf(heading.text)}\``;
  warn({ severity: 'warning', message });
}

function idIn(field: string, { number }: Line, file: string): number {
  const id =
    wholeNumberIn(field) ??
    refuse(`${file}:${number}: \`${excerptOf(field)}\` is not an id`, { help: 'ids are whole numbers from 0' });
  if (id < MAX_MATRIX_SIDE) return id;
  return refuse(`${file}:${number}: the id ${excerptOf(field)} is beyond the limit of ${MAX_MATRIX_SIDE - 1}`, {
    help: 'every id up to the largest gets a row, so number the vertices from 0, as with `np.unique(edges, return_inverse=True)`',
  });
}

/** Some lists start with their numbers of vertices and edges, which cannot be told from an edge for certain. */
function warnIfSizes(line: Line, values: number[], edges: number, { rows }: SparseMatrix, file: string, warn: Warn) {
  if (edges < MIN_EDGES_FOR_SIZES || values.at(-1) !== edges || Math.max(values[0], values[1]) !== rows - 1) return;
  warn({
    severity: 'warning',
    message: `${file}: line ${line.number} may give the graph's sizes, but is read as an edge: \`${line.text}\``,
    help: 'if it is no edge, start it with `#`',
  });
}
