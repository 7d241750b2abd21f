/** What every target's assembler and printer have in common. */
import { type Diagnostic, PimcError } from '../support/diagnostic.js';
import type { Span } from '../support/span.js';

const MOST_DIAGNOSTICS = 20;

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

export const INTEGER = /^[-+]?(0x[0-9a-f]+|0b[01]+|\d+)$/i;
export const FLOAT = /^[-+]?(\d+\.\d*|\.\d+|\d+)(e[-+]?\d+)?$/i;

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

export function assemblyError(diagnostics: readonly Diagnostic[], file: string): PimcError {
  const sorted = diagnostics.toSorted((a, b) => (a.span?.line ?? 0) - (b.span?.line ?? 0));
  const more = sorted.splice(MOST_DIAGNOSTICS).length;
  if (more > 0) sorted.push({ severity: 'error', message: `and ${more} more in ${file}` });
  return new PimcError(sorted);
}

export interface PrintedKernel {
  readonly text: string;
  /** For each instruction that has a span, its line in `text`, counted from 1. */
  readonly spans: { line: number; span: Span }[];
}

export const commentLines = (text: string, indent: string): string[] =>
  text.split(/\r?\n/).map((line) => `${indent}; ${line}`.trimEnd());
