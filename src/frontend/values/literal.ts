/** Numbers that have no type yet: literals, consts, and arithmetic on those alone. */
import { euclideanQuotient, euclideanRemainder } from '../../ir/fold.js';
import { refuse } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';

/** An `integer` is exact; a `real` is an f64. Each takes the type of what it meets. */
export interface Literal {
  readonly kind: 'integer' | 'real';
  readonly value: number;
  readonly span: Span;
}

export const real = (value: number, span: Span): Literal => ({ kind: 'real', value, span });

export function integer(value: number, span: Span): Literal {
  if (!Number.isSafeInteger(value)) {
    refuse('this integer is too large', { span, help: 'constants stay below 2^53; write a float such as `1e20`' });
  }
  return { kind: 'integer', value: value + 0, span };
}

/** `isSingle` tells that it ends in `f`. */
export function readNumber(text: string, span: Span): { literal: Literal; isSingle: boolean } {
  if (/^0\d+$/.test(text)) refuse('a leading zero would mean octal in C', { span, help: 'remove the zero' });
  if (/^(\d+|0x[\da-f]+)$/i.test(text)) return { literal: integer(Number(text), span), isSingle: false };
  const match = /^((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)(f?)$/i.exec(text);
  if (!match) {
    refuse(`\`${text}\` is not a number`, {
      span,
      help: 'write `3`, `0xff`, `3.0`, `1e-3` or `3.0f`; a cast such as `u32(3)` gives any other type',
    });
  }
  const value = Number(match[1]);
  if (value === Infinity)
    refuse(`\`${text}\` is too large for any float`, { span, help: 'write `1.0 / 0` for infinity' });
  return { literal: real(value, span), isSingle: match[2] !== '' };
}

const bitwise = (combine: (a: bigint, b: bigint) => bigint) => (a: number, b: number) =>
  Number(combine(BigInt(a), BigInt(b)));
const shifted = (value: number, count: number): number => Math.floor(value * 2 ** Math.max(-64, Math.min(count, 64)));

export const INTEGER_ARITHMETIC = {
  add: (a: number, b: number) => a + b,
  sub: (a: number, b: number) => a - b,
  mul: (a: number, b: number) => a * b,
  div: euclideanQuotient,
  mod: euclideanRemainder,
  min: Math.min,
  max: Math.max,
  shl: shifted,
  shr: (a: number, b: number) => shifted(a, -b),
  and: bitwise((a, b) => a & b),
  or: bitwise((a, b) => a | b),
  xor: bitwise((a, b) => a ^ b),
} as const;
