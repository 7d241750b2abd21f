/** The lines of numbers in a matrix file, one at a time. */
import { excerptOf, refuse } from '../../support/diagnostic.js';
import { MAX_ENTRY_CHARACTERS, MAX_TEXT_BYTES } from '../limits.js';
import { parseNumber } from '../number.js';
import { decodeText } from '../text.js';
import { gunzip } from '../zlib.js';

const GZIP_SIGNATURE = [0x1f, 0x8b];
/** Neither a spreadsheet's error, such as `#N/A`, nor the sign of a percentage starts one: those must not be lost. */
const COMMENT = /#(?!N\/A|DIV\/0!|NAME\?|(?:NULL|NUM|REF|SPILL|VALUE)!)|(?<!\d\s?)%|(?<=\s)%(?=\s*\w)/;

export interface Line {
  /** From 1. */
  readonly number: number;
  /** Without its comment and outer spaces. */
  readonly text: string;
}

/** Collections hand their matrices out compressed by gzip. */
export function textOf(content: Uint8Array | string, file: string): string {
  if (typeof content === 'string') return decodeText(Buffer.from(content), file);
  if (!GZIP_SIGNATURE.every((byte, at) => content[at] === byte)) return decodeText(content, file);
  const limit = `${MAX_TEXT_BYTES / 2 ** 20} MiB`;
  const bytes = gunzip(content, MAX_TEXT_BYTES) ?? refuse(`${file} is damaged, or unpacks to more than ${limit}`);
  return decodeText(bytes, file);
}

/** All but comments, and lines that hold nothing but a spreadsheet's delimiters. */
export function* linesOf(text: string, file: string): Generator<Line, undefined> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const end = text.indexOf('\n', start) + 1 || text.length;
    const whole = text.slice(start, end);
    const comment = whole.search(COMMENT);
    const content = (comment < 0 ? whole : whole.slice(0, comment)).trim();
    if (content.length > MAX_ENTRY_CHARACTERS)
      refuse(`${file}:${number}: this line has more than the limit of ${MAX_ENTRY_CHARACTERS} characters`);
    if (/[^\s,;"]/.test(content)) yield { number, text: content };
    start = end;
  }
}

/** Fortran marks the exponent of a double with `D`. */
export const numberIn = (field: string): number | undefined =>
  parseNumber(field) ?? parseNumber(field.replace(/d(?=[+-]?\d+$)/i, 'e'));

export function valueIn(field: string, { number }: Line, file: string): number {
  return (
    numberIn(field) ??
    refuse(`${file}:${number}: \`${excerptOf(field)}\` is not a number`, {
      help: field.includes(',') ? 'save the numbers with a decimal point and no thousands separator' : undefined,
    })
  );
}

/** `np.savetxt` writes integers as floats unless it is told otherwise, so those count. */
export function wholeNumberIn(field: string): number | undefined {
  if (/^\d+$/.test(field)) return Number(field);
  // `1.000` may as well be a thousand.
  const value = /^\+?\d/.test(field) && !/^\d{1,3}\.\d{3}$/.test(field) ? numberIn(field) : undefined;
  return Number.isInteger(value) ? value : undefined;
}
