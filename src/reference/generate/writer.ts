/** What the parts of the generator share. */
import type { Expr, RVar } from '../../ir/expr.js';
import type { Func, Regions } from '../../ir/pipeline.js';
import type { RoundingChoices } from '../../ir/rounding-choices.js';
import type { Freedom } from '../error-bounds/freedom.js';
import type { BoundingMethod } from '../error-bounds/method.js';
import type { SumBounds } from '../error-bounds/sum-bounds.js';
import type { Grid } from '../grid.js';
import type { Code, Scope, Term, Value } from './code.js';

export interface Bounding extends Pick<RoundingChoices, 'depths'> {
  readonly freedom: Freedom;
  readonly method: BoundingMethod;
}

export interface Context {
  readonly regions: Regions;
  readonly params: ReadonlyMap<string, number>;
  /** Of the loops at run time. The code reads each when it runs. */
  readonly counters: ReadonlyMap<string, Int32Array>;
  /** The code runs in every trip of a loop, so it cannot rely on what the arrays hold now. */
  readonly isRepeated: boolean;
  readonly grids: ReadonlyMap<string, Grid>;
  readonly inlined: ReadonlyMap<string, Func>;
  readonly isLowered?: boolean;
  /** Present when error bounds are taken in place of values. */
  readonly bounding?: Bounding & {
    /** Collects the sums of the Func in hand. */
    readonly sums: SumBounds[];
  };
}

/** Variables in reach, and the nodes that depend on them. */
export interface Bindings {
  readonly parent?: Bindings;
  readonly variables: ReadonlyMap<string, Value>;
  readonly values: Map<Expr, Value>;
}

/** A place in the generated code. */
export interface Site {
  readonly bindings: Bindings;
  readonly scope: Scope;
  /** The innermost `where`. A read that may be out of range cannot leave it. */
  readonly guard: Scope;
  /** A bool, if the `where` conditions around it are themselves uncertain. */
  readonly reached?: Value;
}

export interface Writer {
  readonly code: Code;
  readonly context: Context;
  /** The Func whose update is being written. */
  readonly updating?: { readonly name: string };
  value(expr: Expr, site: Site): Value;
  variable(name: string, site: Site): Value;
  withVariable(site: Site, name: string, value: Term): Site;
  inLoops(outer: Site, vars: readonly RVar[], fill: (site: Site) => void): void;
  inGuards(outer: Site, conditions: readonly Expr[], fill: (site: Site) => void): void;
}
