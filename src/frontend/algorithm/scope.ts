/** What names mean. Funcs, Inputs and Params are global; the rest belong to their block. */
import type { BoundaryMode, Expr, RVar } from '../../ir/expr.js';
import type { ArrayDeclaration, Func, Update } from '../../ir/pipeline.js';
import { refuse } from '../../support/diagnostic.js';
import type { ScalarType } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import type { Expression, Name } from '../syntax/tree.js';
import type { Value } from '../values/arithmetic.js';

/** The RVars of an RDom, and the Vars of a boundary Func. The last two are written `r[4]` and `r[5]`. */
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
  /** For each RVar whose minimum is known only at run time: that, which is added to it. */
  readonly starts: readonly (Expr | undefined)[];
  /** The bounds of its dynamic RVars, outermost first. */
  readonly bounds: readonly Expr[];
  readonly where: Expr[];
  /** The RDom whose RVars its bounds use. */
  readonly outer?: Domain;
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
  /** The array that it extends. */
  readonly of: string;
  /** A dimension beyond it has no edge. */
  readonly box: readonly { readonly min: number; readonly extent: number }[];
}

export interface FuncDraft extends Func {
  readonly updates: Update[];
  readonly boundary?: Boundary;
  /** Its first read by another Func, after which it cannot change. */
  readAt?: Span;
  /** The `iterate` block that it is local to. */
  readonly block?: Block;
}

/** A Func of tuples is a Func for each part. */
export interface TupleDraft {
  readonly name: string;
  readonly vars: readonly string[];
  readonly parts: readonly string[];
  /** For the pure definition and each update: the definitions that it became, which its directives apply to. */
  readonly definitions: { func: string; readonly stage: number }[][];
  /** Every Func that it became. */
  readonly pieces: Set<string>;
  readonly span: Span;
}

export interface StateDraft extends ArrayDeclaration {
  /** The array that holds its value at this point of the program. */
  source: string;
  readonly block?: Block;
  /** The Funcs that were made to give it values, which its directives apply to. */
  readonly pieces: string[];
}

/** An `iterate` block. */
export interface Block {
  readonly counter: string;
  readonly outer?: Block;
  readonly span: Span;
  isOpen: boolean;
  /** The States that it may change, and what it assigns to them. */
  readonly carried: Map<StateDraft, { readonly initial: string; readonly current: string; next?: Name }>;
  until?: Name;
  /** From the written names of its Funcs and States to names that nothing else has. */
  readonly names: Map<string, string>;
}

export type Definition = Pick<FuncDraft, 'vars' | 'value' | 'boundary'>;

/** What an expression can stand for. */
export type Meaning =
  | Value
  | { readonly kind: 'domain'; readonly domain: Domain }
  | { readonly kind: 'macro'; readonly name: string; readonly macro: Macro }
  | { readonly kind: 'tuple'; readonly parts: Value[]; readonly span: Span }
  | { readonly kind: 'type'; readonly name: string; readonly type: ScalarType }
  /** A Func, an Input, a State, or the stem of indexed Funcs. */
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

export type Readable = FuncDraft | ArrayDeclaration | StateDraft;

export const rankOf = (array: Readable): number => ('vars' in array ? array.vars : array.extents).length;
