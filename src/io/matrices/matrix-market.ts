/** Matrix Market: a banner, comments, a line of sizes, and then one entry a line. Its indices count from 1. */
import { excerptOf, refuse } from '../../support/diagnostic.js';
import type { Warn } from '../convert.js';
import { MAX_MATRIX_ENTRIES, MAX_MATRIX_SIDE } from '../limits.js';
import { type Line, linesOf, textOf, valueIn, wholeNumberIn } from './lines.js';
import { Entries, type SparseMatrix } from './sparse-matrix.js';

const BANNER = /^\s*%{1,2} ?MatrixMarket(.{0,200})/i;
const USUAL_BANNER = '`%%MatrixMarket matrix coordinate real general`';
const FIELDS = ['real', 'double', 'integer', 'unsigned-integer', 'pattern'];
/** What an entry is multiplied by to give its mirror image; 0 if it has none. */
const MIRROR_FACTORS = new Map([
  ['general', 0],
  ['symmetric', 1],
  ['skew-symmetric', -1],
  ['skew', -1],
]);

interface Header {
  /** Every value is listed, column by column, with no indices. */
  readonly isArray: boolean;
  readonly isPattern: boolean;
  readonly mirror: number;
  readonly rows: number;
  readonly columns: number;
  /** The lines that follow. */
  readonly count: number;
}

export const hasBanner = (text: string): boolean => BANNER.test(text);

export const decodeMatrixMarket = (
  content: Uint8Array | string,
  file = 'the matrix',
  warn: Warn = () => {},
): SparseMatrix => parseMatrixMarket(textOf(content, file), file, warn);

export function parseMatrixMarket(text: string, file: string, warn: Warn): SparseMatrix {
  const lines = linesOf(text, file);
  const header = readSizes(readBanner(text, file), lines.next().value, file);
  const { isArray, isPattern, mirror, rows, columns, count } = header;
  const width = (isArray ? 0 : 2) + (isPattern ? 0 : 1);
  const places = arrayPlaces(header);
  const entries = new Entries(file);
  const sides = new Set<number>();
  let listed = 0;
  for (const line of lines) {
    const fields = line.text.split(/\s+/);
    if (fields.length !== width)
      refuse(`${file}:${line.number}: this line has ${fields.length} values, but the banner calls for ${width}`);
    if (++listed > count) refuse(`${file}:${line.number}: there are more entries than the ${count} that it declares`);
    const [row, column] = isArray
      ? places.next().value
      : [indexIn(fields[0], 'row', rows, line, file), indexIn(fields[1], 'column', columns, line, file)];
    const value = isPattern ? 1 : valueIn(fields[width - 1], line, file);
    if (mirror < 0 && row === column && value !== 0)
      refuse(`${file}:${line.number}: the diagonal of a skew-symmetric matrix is 0, but this entry is ${value}`);
    if (isArray && value === 0) continue;
    entries.add(row, column, value);
    if (mirror === 0 || row === column) continue;
    entries.add(column, row, mirror * value);
    sides.add(Math.sign(row - column));
  }
  if (listed < count) refuse(`${file} is cut short: it declares ${count} entries, but has ${listed}`);

  const matrix = entries.toMatrix(rows, columns, header);
  if (sides.size > 1 && !isPattern && matrix.val.length < entries.count) {
    refuse(`${file} lists both triangles, though its banner says that each is the mirror image of the other`, {
      help: 'write `general` in the banner, or list one triangle',
    });
  }
  entries.warnOfRepeats(matrix, header, warn);
  return matrix;
}

type Banner = Pick<Header, 'isArray' | 'isPattern' | 'mirror'>;

function readBanner(text: string, file: string): Banner {
  const [, rest] =
    BANNER.exec(text) ??
    refuse(`${file} is not a Matrix Market file`, {
      help: `one starts with a line such as ${USUAL_BANNER}; name an edge list .el`,
    });
  const [object, format, field, symmetry = ''] = rest.trim().toLowerCase().split(/\s+/);
  if (field === 'complex' || symmetry === 'hermitian') {
    refuse(`${file} holds a ${field === 'complex' ? 'complex' : 'Hermitian'} matrix, and an Input's values are real`, {
      help: "save its parts apart: `scipy.io.mmwrite('re.mtx', scipy.io.mmread(FILE).real)`, and the same for `imag`",
    });
  }
  const unknown = (word: string | undefined, choices: Iterable<string>): never =>
    refuse(
      `${file}: its banner has ${word ? `\`${excerptOf(word)}\`` : 'nothing'} in place of ${[...choices].join(' or ')}`,
      {
        help: `a banner is such as ${USUAL_BANNER}`,
      },
    );
  if (object !== 'matrix') unknown(object, ['matrix']);
  if (format !== 'coordinate' && format !== 'array') unknown(format, ['coordinate', 'array']);
  if (!FIELDS.includes(field)) unknown(field, FIELDS);
  const mirror = MIRROR_FACTORS.get(symmetry) ?? unknown(symmetry, MIRROR_FACTORS.keys());
  const [isArray, isPattern] = [format === 'array', field === 'pattern'];
  if (isPattern && (isArray || mirror < 0))
    refuse(`${file}: a pattern has no values, so it cannot be ${isArray ? 'an array' : 'skew-symmetric'}`);
  return { isArray, isPattern, mirror };
}

function readSizes(banner: Banner, line: Line | undefined, file: string): Header {
  const { isArray, mirror } = banner;
  if (!line) refuse(`${file} is cut short: it has no line of sizes`);
  const place = `${file}:${line.number}`;
  const fields = line.text.split(/\s+/);
  const sizes = fields.flatMap((field) => wholeNumberIn(field) ?? []);
  if (sizes.length !== fields.length || sizes.length !== (isArray ? 2 : 3)) {
    const wanted = isArray ? 'rows and columns' : 'rows, columns and entries';
    refuse(`${place}: expected the numbers of ${wanted}, found \`${excerptOf(line.text)}\``);
  }
  const [rows, columns] = sizes;
  if (Math.max(rows, columns) > MAX_MATRIX_SIDE)
    refuse(`${place}: the matrix is ${rows} × ${columns}, and the limit for a side is ${MAX_MATRIX_SIDE}`);
  if (mirror !== 0 && rows !== columns)
    refuse(`${place}: a symmetric or skew-symmetric matrix is square, but this one is ${rows} × ${columns}`);
  // A triangle has its diagonal if the matrix is symmetric, and lacks it if skew.
  const count = sizes[2] ?? (mirror === 0 ? rows * columns : (rows * (rows + mirror)) / 2);
  if (count > MAX_MATRIX_ENTRIES)
    refuse(`${place}: the matrix has ${count} entries, and the limit is ${MAX_MATRIX_ENTRIES / 1e6} million`);
  return { ...banner, rows, columns, count };
}

/** The caller stops at the header's count. */
function* arrayPlaces({ rows, mirror }: Header): Generator<[row: number, column: number], never> {
  for (let column = 0; ; column++) {
    const first = mirror === 0 ? 0 : column + Number(mirror < 0);
    for (let row = first; row < rows; row++) yield [row, column];
  }
}

function indexIn(field: string, what: string, count: number, line: Line, file: string): number {
  const index = wholeNumberIn(field);
  if (index !== undefined && index >= 1 && index <= count) return index - 1;
  return refuse(`${file}:${line.number}: the ${what} is \`${excerptOf(field)}\`, but must be from 1 to ${count}`, {
    help: index === 0 ? 'Matrix Market counts from 1' : undefined,
  });
}
