/** Each piece of a random program is written twice: as source, and as plain JavaScript that shares no code with pimc. */
import type { Choices } from '../../differential/choices.js';

/** Every array has this extent along each dimension. */
export const SIDE = 4;

/** The values of the Vars, RVars, Params and counters, by their text. */
export type Env = Readonly<Record<string, number>>;

/** An i32, or a condition as 0 or 1. */
export interface Term {
  readonly text: string;
  at(env: Env): number;
}

/** How an i32 is stored in each type. */
export const CASTS = {
  i32: (value: number) => value,
  f32: Math.fround,
  u8: (value: number) => value & 0xff,
  i16: (value: number) => (value << 16) >> 16,
  u32: (value: number) => value >>> 0,
  bool: (value: number) => Number(value !== 0),
};
export type Type = keyof typeof CASTS;

export const asInteger = (type: Type, value: number): number =>
  type === 'f32' ? Math.min(value, 2 ** 31 - 1) : value | 0;

/** An Input, a State or a Func. */
export interface Readable {
  readonly name: string;
  readonly rank: number;
  /** One for each part. */
  readonly types: readonly Type[];
  readonly isTuple?: boolean;
  /** A boundary condition takes any index. */
  readonly isTotal?: boolean;
  read(point: readonly number[]): readonly number[];
}

export const modulo = (a: number, b: number): number => ((a % b) + b) % b;
export const offsetOf = (point: readonly number[]): number => point.reduceRight((sum, at) => sum * SIDE + at, 0);

/** In the order in which they are stored. */
export const pointsOf = (rank: number): number[][] =>
  Array.from({ length: SIDE ** rank }, (_, at) =>
    Array.from({ length: rank }, (_, dim) => Math.floor(at / SIDE ** dim) % SIDE),
  );

export class Table implements Readable {
  /** The parts at each point. */
  cells: (readonly number[])[] = [];

  constructor(
    readonly name: string,
    readonly rank: number,
    readonly types: readonly Type[],
    readonly isTuple = false,
  ) {}

  read(point: readonly number[]): readonly number[] {
    return this.cells[offsetOf(point)];
  }
}

export const literal = (value: number): Term => ({ text: `${value}`, at: () => value });
export const named = (text: string): Term => ({ text, at: (env) => env[text] });
export const listOf = (terms: readonly Term[]): string => terms.map(({ text }) => text).join(', ');
export const mentions = (terms: readonly Term[], name: string): boolean =>
  new RegExp(`\\b${name}\\b`).test(listOf(terms));

const OPERATORS = {
  '+': (a: number, b: number) => (a + b) | 0,
  '-': (a: number, b: number) => (a - b) | 0,
  '*': Math.imul,
  '^': (a: number, b: number) => a ^ b,
  '%': modulo,
  '/': (a: number, b: number) => Math.floor(a / b),
  min: Math.min,
  max: Math.max,
  '<': (a: number, b: number) => Number(a < b),
  '>=': (a: number, b: number) => Number(a >= b),
  '!=': (a: number, b: number) => Number(a !== b),
  '==': (a: number, b: number) => Number(a === b),
};

export function apply(op: keyof typeof OPERATORS, a: Term, second: Term | number): Term {
  const b = typeof second === 'number' ? literal(second) : second;
  return {
    text: /^\w/.test(op) ? `${op}(${a.text}, ${b.text})` : `(${a.text} ${op} ${b.text})`,
    at: (env) => OPERATORS[op](a.at(env), b.at(env)) + 0,
  };
}

export const choose = (condition: Term, a: Term, b: Term): Term => ({
  text: `select(${listOf([condition, a, b])})`,
  at: (env) => (condition.at(env) ? a : b).at(env),
});

export const readPart = (array: Readable, part: number, indices: readonly Term[]): Term => ({
  text: `i32(${array.name}(${listOf(indices)})${array.isTuple ? `[${part}]` : ''})`,
  at: (env) => asInteger(array.types[part], array.read(indices.map((index) => index.at(env)))[part]),
});

/** The text of a program so far. */
export class Listing {
  readonly lines: string[] = [];
  private count = 0;

  newName(prefix: string): string {
    return `${prefix}${this.count++}`;
  }
}

/** What an expression may refer to. */
export interface Scope {
  readonly listing: Listing;
  readonly arrays: readonly Readable[];
  /** Pure Vars, which lie within the arrays. */
  readonly vars: readonly Term[];
  /** Params and counters. */
  readonly scalars: readonly Term[];
  readonly rvars: readonly Term[];
  /** The RVars of the innermost RDom, and of those that it is nested in. */
  readonly nest: readonly Term[];
  /** Writes a read of the Func that is being updated. */
  readonly readOwn?: (choices: Choices) => Term;
}
