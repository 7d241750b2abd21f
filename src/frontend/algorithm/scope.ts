/** What names mean. Funcs, Inputs and Params are global; the rest belong to their block. */
import type { BoundaryMode, Expr, RVar } from '../../ir/expr.js';
import type { ArrayDeclaration, Func, Update } from '../../ir/pipeline.js';
import { refuse } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import type { Expression, Name } from '../syntax/tree.js';
import type { Value } from '../values/arithmetic.js';

/** The fields of an RDom, and the Vars of a boundary Func. */
export const AXES = ['x', 'y', 'z', 'w', '4', '5'];
export const BOUNDARIES = [
  'repeat_edge',
  'repeat_image',
  'mirror_image',
  'mirror_interior',
  'constant_exterior',
] as const;

export interface Domain {
  readonly name: string;
  readonly vars: readonly RVar[];
  readonly where: Expr[];
  /** Its first use in an update or a reduction, after which it cannot change. */
  usedAt?: Span;
}

export interface Macro {
  readonly parameters: readonly Name[];
  readonly body: Expression;
  readonly scope: Scope;
}

export interface Boundary {
  /** `constant_exterior` has none. */
  readonly mode?: BoundaryMode;
  readonly extents: readonly number[];
}

export interface FuncDraft extends Func {
  readonly updates: Update[];
  readonly boundary?: Boundary;
  /** Its first read by another Func, after which it cannot change. */
  readAt?: Span;
}

export type Definition = Pick<FuncDraft, 'vars' | 'value' | 'boundary'>;

/** What an expression can stand for. */
export type Meaning =
  | Value
  | { readonly kind: 'domain'; readonly domain: Domain }
  | { readonly kind: 'macro'; readonly name: string; readonly macro: Macro }
  /** A Func, an Input, or the stem of indexed Funcs. */
  | { readonly kind: 'array'; readonly name: string };

export interface Binding {
  /** With its article: "a const". */
  readonly what: string;
  /** None if the declaration had an error. */
  readonly meaning?: Meaning;
  readonly span: Span;
}

export class Scope {
  private readonly bindings = new Map<string, Binding>();

  constructor(private readonly parent?: Scope) {}

  find(name: string): Binding | undefined {
    return this.bindings.get(name) ?? this.parent?.find(name);
  }

  names(): string[] {
    return [...this.bindings.keys(), ...(this.parent?.names() ?? [])];
  }

  /** Refuses a name that this block already has. One whose declaration failed may be declared again. */
  checkUnused({ name, span }: Name): void {
    const earlier = this.bindings.get(name);
    if (earlier?.meaning) refuseDuplicate({ name, span }, earlier);
  }

  bind(name: string, binding: Binding): void {
    this.bindings.set(name, binding);
  }
}

export function refuseDuplicate({ name, span }: Name, earlier: Omit<Binding, 'meaning'>): never {
  if (earlier.span === span) {
    refuse(`\`${name}\` is declared again on each pass of a loop`, {
      span,
      help: 'declare it outside the loop, or index a Func by the counter: `Func g[j](x, y) = …;`',
    });
  }
  refuse(`\`${name}\` is already declared`, {
    span,
    notes: [{ message: `it is ${earlier.what}, declared here`, span: earlier.span }],
    help: earlier.what === 'a Func' ? 'choose another name; to update a Func, leave out `Func`' : 'choose another name',
  });
}

export type Readable = FuncDraft | ArrayDeclaration;

export const rankOf = (array: Readable): number => ('vars' in array ? array.vars : array.extents).length;
