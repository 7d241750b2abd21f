/**
 * Writes one JavaScript function. A value is computed once, in the outermost scope that has its operands, so
 * what a loop does not change leaves it. The text holds only our own names and numbers; objects are captured.
 */
import { getOrInsert } from '../../support/collections.js';
import { RUNTIME } from './runtime.js';

export interface Range {
  readonly min: number;
  readonly max: number;
}

/** A name or a literal, with the range that an integer is known to lie in. */
export interface Term extends Range {
  readonly text: string;
  readonly scope: Scope;
}

/** Where a value lies on any conforming machine. `lo === hi` when the program leaves it no freedom. */
export interface Value {
  readonly lo: Term;
  readonly hi: Term;
}

export const ANY: Range = { min: -Infinity, max: Infinity };

export const point = (term: Term): Value => ({ lo: term, hi: term });
export const isPoint = (value: Value): boolean => value.lo === value.hi;
export const endsOf = (values: readonly Value[]): Term[] => values.flatMap(({ lo, hi }) => [lo, hi]);

/** A condition: each of the values is, at run time, a single point. */
export const coincide = (values: readonly Value[]): string =>
  values.map(({ lo, hi }) => `${lo.text} === ${hi.text}`).join(' && ');

export class Scope {
  readonly lines: string[] = [];
  readonly terms = new Map<string, Term>();
  readonly depth: number;
  /** Its names are out of reach once it is closed. */
  isOpen = true;

  /** Lines that the blocks in it run, each time that it runs. */
  private nestedWork = 0;

  constructor(parent?: Scope) {
    this.depth = parent ? parent.depth + 1 : 0;
  }

  /** How many lines it runs, at most. */
  get work(): number {
    return this.lines.length + this.nestedWork;
  }

  /** Adds a block that runs up to `trips` times. What `fill` hoists into this scope lands ahead of it. */
  nest(header: string, fill: (scope: Scope) => void, trips = 1): void {
    const inner = new Scope(this);
    fill(inner);
    inner.isOpen = false;
    this.nestedWork += trips * inner.work;
    this.lines.push(`${header} {\n${inner.lines.join('\n')}\n}`);
  }
}

export const deepest = (scopes: readonly Scope[]): Scope => scopes.reduce((a, b) => (b.depth > a.depth ? b : a));

/** Each variable takes a word of the engine's stack. Past this many, values are kept in an array. */
const MAX_VARIABLES = 10_000;

export class Code {
  readonly root = new Scope();
  private readonly captured = new Map<unknown, string>();
  private names = 0;
  private compiled?: () => void;

  literal(value: number): Term {
    const text = value < 0 || Object.is(value, -0) ? `(-${-value})` : String(value);
    return { text, scope: this.root, min: value, max: value };
  }

  /** Names `text`, which reads only `operands`, no further out than `floor`. */
  define(text: string, operands: readonly Term[], { min, max }: Range = ANY, floor = this.root): Term {
    const scope = deepest([floor, ...operands.map((operand) => operand.scope)]);
    let term = scope.terms.get(text);
    if (!term) {
      term = this.declare('const', text, scope, { min, max });
      scope.terms.set(text, term);
    }
    return term;
  }

  /** A name that is never shared or moved, for a value that depends on when it is read. */
  declare(keyword: 'const' | 'let', text: string, scope: Scope, { min, max }: Range = ANY): Term {
    const number = this.names++;
    const isSpilled = number >= MAX_VARIABLES;
    const name = isSpilled ? `spilled[${number - MAX_VARIABLES}]` : `t${number}`;
    scope.lines.push(isSpilled ? `${name} = ${text};` : `${keyword} ${name} = ${text};`);
    return { text: name, scope, min, max };
  }

  /** `trips` counts towards the work. */
  loop(outer: Scope, first: Term, last: Term, fill: (counter: Term) => void, trips = last.max - first.min + 1): void {
    const text = `i${this.names++}`;
    const header = `for (let ${text} = ${first.text}; ${text} <= ${last.text}; ${text}++)`;
    outer.nest(header, (scope) => fill({ text, scope, min: first.min, max: last.max }), trips);
  }

  capture(object: unknown): string {
    const { size } = this.captured;
    return getOrInsert(this.captured, object, () => (size < MAX_VARIABLES ? `c${size}` : `captured[${size}]`));
  }

  run(): void {
    this.compiled ??= this.compile();
    this.compiled();
  }

  private compile(): () => void {
    const captured = [...this.captured.keys()];
    const spilled = new Float64Array(Math.max(0, this.names - MAX_VARIABLES));
    const named = [...this.captured].slice(0, MAX_VARIABLES).map(([object, name]) => [name, object] as const);
    const parameters = new Map([...Object.entries({ ...RUNTIME, captured, spilled }), ...named]);
    const body = new Function(...parameters.keys(), `'use strict';\n${this.root.lines.join('\n')}`);
    const values = [...parameters.values()];
    return () => body(...values);
  }
}
