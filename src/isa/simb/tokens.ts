/** The words and numbers of one line of assembly. */

export interface Token {
  readonly text: string;
  /** Counted from 0, in the line. */
  readonly start: number;
}

/** A mistake in one line. The assembler turns it into a diagnostic, and goes on with the next. */
export class Mistake {
  constructor(
    readonly token: Token,
    readonly message: string,
    readonly help?: string,
  ) {}
}

const TOKEN = /\[[^\]]*\]?|[^\s,:]+:?|:/g;
const INTEGER = /^[-+]?(0x[0-9a-f]+|0b[01]+|\d+)$/i;
const FLOAT = /^[-+]?(\d+\.\d*|\.\d+|\d+)(e[-+]?\d+)?$/i;
const LABEL = /^[A-Za-z_.$][\w.$]*$/;

export const REGISTER = /^([dac])(\d+)$/;

export const isLabel = (text: string): boolean => LABEL.test(text) && !REGISTER.test(text);

/** Commas and white space both separate; a colon ends its token. */
export function tokenize(code: string): Token[] {
  const tokens: Token[] = [];
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(code); match; match = TOKEN.exec(code))
    tokens.push({ text: match[0], start: match.index });
  return tokens;
}

export const slice = (token: Token, from: number, to?: number): Token => ({
  text: token.text.slice(from, to),
  start: token.start + from,
});

export function parseInteger(token: Token, what: string, min: number, max: number): number {
  const { text } = token;
  if (!INTEGER.test(text)) throw new Mistake(token, `expected a whole number for ${what}, found \`${text}\``);
  const value = text[0] === '-' ? 0 - Number(text.slice(1)) : Number(text[0] === '+' ? text.slice(1) : text);
  if (value < min || value > max) throw new Mistake(token, `${what} must be from ${min} to ${max}, but is ${text}`);
  return value;
}

/** The bits, as a signed integer, of a whole number (signed or not) or of an f32 literal such as `0.5` or `1e3`. */
export function parseWord(token: Token): number {
  if (INTEGER.test(token.text)) return parseInteger(token, 'a 32-bit word', -(2 ** 31), 2 ** 32 - 1) | 0;
  if (!FLOAT.test(token.text)) throw new Mistake(token, `expected a number, found \`${token.text}\``);
  const float = Float32Array.of(Number(token.text));
  if (!Number.isFinite(float[0])) {
    throw new Mistake(token, `${token.text} is too large for an f32`, 'infinity is 0x7f800000');
  }
  return new Int32Array(float.buffer)[0];
}
