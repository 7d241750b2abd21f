/** The words and numbers of any target's assembly. Only names are case-sensitive. */
import { didYouMean } from '../../support/suggest.js';

export interface Token {
  readonly text: string;
  /** Counted from 0, in the line. */
  readonly start: number;
}

/** A mistake in one line. The reader turns it into a diagnostic, and goes on with the next. */
export class Mistake {
  constructor(
    readonly token: Token,
    readonly message: string,
    readonly help?: string,
  ) {}
}

export const INTEGER = /^[-+]?(0x[0-9a-f]+|0b[01]+|\d+)$/i;
export const FLOAT = /^[-+]?(\d+\.\d*|\.\d+|\d+)(e[-+]?\d+)?$/i;

export const slice = (token: Token, from: number, to?: number): Token => ({
  text: token.text.slice(from, to),
  start: token.start + from,
});

/** Each match of a global `pattern` within the token. */
export const partsOf = (token: Token, pattern: RegExp): Token[] =>
  [...token.text.matchAll(pattern)].map(({ 0: part, index }) => slice(token, index, index + part.length));

/** The parts of `cast.f32.i32` or `MOV.relu`. */
export const dottedParts = (token: Token): Token[] => partsOf(token, /(?<=^|\.)[^.]*/g);

export function parseInteger(token: Token, what: string, min: number, max: number): number {
  const { text } = token;
  if (!INTEGER.test(text)) throw new Mistake(token, `expected a whole number for ${what}, found \`${text}\``);
  const value = text[0] === '-' ? 0 - Number(text.slice(1)) : Number(text[0] === '+' ? text.slice(1) : text);
  if (value < min || value > max) throw new Mistake(token, `${what} must be from ${min} to ${max}, but is ${text}`);
  return value;
}

export function choose<Word extends string>(token: Token, what: string, words: readonly Word[]): Word {
  const { text } = token;
  const word =
    words.find((known) => known === text) ?? words.find((known) => known.toLowerCase() === text.toLowerCase());
  if (word !== undefined) return word;
  throw new Mistake(token, `expected ${what}, found \`${text}\``, didYouMean(text, words) ?? `use ${words.join(', ')}`);
}
