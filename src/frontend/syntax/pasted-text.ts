/**
 * Undoes what a PDF or a word processor does to a listing, where only one reading is possible. The rest is left for the
 * lexer to stumble on, and explained here.
 */
import type { Explanation } from '../problems.js';

/** Each pattern with the ASCII that it stands for; the first that matches wins. */
const LOOKALIKES: readonly (readonly [RegExp, string])[] = [
  // A `//` comment must end at these, or it would swallow the next line.
  [/[\v\f\u0085\u2028\u2029]/, '\n'],
  // Invisible, so that a name reads as it looks. The soft hyphen is not among them: some PDFs write a minus with it.
  [/[\u200B-\u200F\u202A\u202C\u202D\u2060\uFEFF]/, ''],
  [/␣/, ' '],
  // The step of a loop: `j--)`.
  [/[–—](?= ?\))/, '--'],
  [/[\u2010-\u2015\u2212\uFE63]/, '-'],
  [/∗/, '*'],
  [/∕/, '/'],
  // Signs of arithmetic never open or close a comment. Between digits, a dot may be a decimal point.
  [/(?<!\/)(?:×|(?<!\d)[·⋅]|[·⋅](?!\d))(?![/÷])/, '*'],
  [/(?<![*×·⋅/÷])÷(?![*×·⋅/÷])/, '/'],
  [/[≤⩽]/, '<='],
  [/[≥⩾]/, '>='],
  [/≠/, '!='],
  [/[«≪]/, '<<'],
  [/[»≫]/, '>>'],
  // What TeX's text fonts print for angle brackets.
  [/[¡⟨]/, '<'],
  [/[¿⟩]/, '>'],
  [/ˆ/, '^'],
  [/[˜∼]/, '~'],
  [/∣/, '|'],
  [/[“”„]/, '"'],
];

/** Ligatures, full-width forms and mathematical letters. Unicode would fold superscripts too, and make `10²` 102. */
const FOLDED = /[\uFB00-\uFB06\uFF01-\uFF5E\u210E]|\uD835[\uDC00-\uDFFF]/;

export interface PlainText {
  readonly text: string;
  /** For each offset in `text`, and for its end, the offset in the original. None if they are the same. */
  readonly origins?: readonly number[];
}

export function toPlainText(original: string): PlainText {
  const pasted = withoutLineNumbers(original);
  if (!/[^\t\n -~]/.test(pasted)) return { text: pasted };
  const pattern = new RegExp([...LOOKALIKES.map(([{ source }]) => `(${source})`), FOLDED.source].join('|'), 'g');
  const origins: number[] = [];
  let copied = 0;
  const text = pasted.replace(pattern, (found: string, ...groups: unknown[]) => {
    const at = groups[LOOKALIKES.length] as number;
    const plain = LOOKALIKES.find((_, i) => groups[i])?.[1] ?? found.normalize('NFKC');
    while (copied < at) origins.push(copied++);
    for (let i = 0; i < plain.length; i++) origins.push(at);
    copied += found.length;
    return plain;
  });
  while (copied <= pasted.length) origins.push(copied++);
  return { text, origins };
}

/** Blanks a margin that numbers every line in turn. No program begins with a number, so none is changed by this. */
function withoutLineNumbers(text: string): string {
  const first = /^\s*(\d+)([:.]| ?\|)?/.exec(text);
  if (!first) return text;
  const mark = first[2] ?? '';
  let next = Number(first[1]);
  const lines: string[] = [];
  for (const line of text.split('\n')) {
    const content = line.trimStart();
    const margin = content === '' ? '' : `${next++}${mark}`;
    const rest = content.replace(/^0+(?=\d)/, '');
    if (!rest.startsWith(margin) || /^\.?\d/.test(rest.slice(margin.length))) return text;
    lines.push(rest.slice(margin.length).padStart(line.length));
  }
  return lines.join('\n');
}

export const LINE_NUMBER_HELP = 'if it is a line number from the margin of a listing, or a page number, remove it';

/** For a character that is not ASCII, and has no one reading. */
export function explainCharacter(character: string): Explanation {
  const code = `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
  if (character === '\u00AD') {
    return {
      message: `there is an invisible soft hyphen (${code}) here`,
      help: 'pasted text has it in place of a minus, or where a word may break: write `-`, or remove it',
    };
  }
  if (character === '\x1B') {
    return { message: `there is a terminal's colour code (${code}) here`, help: 'copy the text again without colours' };
  }
  const fixes: [RegExp, string][] = [
    [/[²³¹\u2070-\u207F]/, 'write a power as `pow(a, b)`'],
    [/[·⋅]/, 'write `*` for a product, or `.` for a decimal point'],
    [/[¼-¾\u2044\u2150-\u215E]/, 'write a fraction as `0.5` or `1.0 / 3`'],
    [/[…⋯]/, 'the listing leaves something out here: write it in full'],
    [/[←↩↪⤶]/, 'write `=` for an assignment; remove the mark of a wrapped line'],
    [/\uFFFD/, 'the text was damaged when it was saved or copied: type this character again'],
    [/\p{L}/u, 'names are made of the ASCII letters, digits and `_`, even where another letter looks the same'],
  ];
  const shown = /[\p{C}\p{M}]/u.test(character) ? code : `\`${character}\` (${code})`;
  return {
    message: `unexpected character ${shown}`,
    help: fixes.find(([pattern]) => pattern.test(character))?.[1] ?? 'outside comments, a program is written in ASCII',
  };
}
