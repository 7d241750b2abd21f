/**
 * What a build says of the rounding that the language leaves to it. A statement can only make the check stricter: the
 * checker verifies that an order is legal, and a depth that is too small fails a right result.
 */
import type { Span } from '../support/span.js';
import type { Expr, Reduce, RVar } from './expr.js';
import type { Pipeline, Regions, Update } from './pipeline.js';

/** Marks a place in a `SumOrder` that adds nothing. */
export const NO_TERM = -1;

/** `floor(n / divisor) % count`, where n numbers the points of `dims`, the first of them fastest. */
export interface VariantDigit {
  readonly dims: readonly RVar[];
  readonly divisor: number;
  readonly count: number;
}

/** The order of the additions of one float sum, as a tree of chains. Each chain adds its members in turn, from zero. */
export interface SumOrder {
  readonly func: string;
  /** A node or an update of that Func, as the front end made it. */
  readonly sum: Reduce | Update;
  /** The length of the chains at each level: first those that add terms, then those that add their results. */
  readonly chains: readonly number[];
  /** Results may differ in their order. These digits, the lowest first, number the variant that a result takes. */
  readonly variant: readonly VariantDigit[];
  /** In a loop, each trip has its own variants. They count on over all the times that the loop begins. */
  readonly byTrip?: { readonly counter: string; readonly trips: number };
  /** For each variant, the term at each leaf of the tree. Terms are numbered in the order of their RDom. */
  readonly terms: Int32Array;
}

export interface RoundingChoices {
  /** Funcs whose sums run in the order of their RDom, and whose transcendental functions are taken in f64 and rounded. */
  readonly asWritten?: ReadonlySet<string>;
  /** Inline sums, as the front end made them, that run in the order of their RDom. */
  readonly inOrder?: ReadonlySet<Expr>;
  readonly orders?: readonly SumOrder[];
  /**
   * The algorithm as the compiler has rewritten it, with every sum in the order of its RDom. The outputs must equal its
   * values, and still lie within the bounds of the algorithm itself.
   */
  readonly lowered?: { readonly pipeline: Pipeline; readonly regions: Regions };
  /** By `sumKey`: the most additions that a term of that sum goes through. */
  readonly depths?: ReadonlyMap<string, number>;
}

/** The name under which a stated order reads how many trips a loop has finished in all. */
export const tripsSoFarOf = (counter: string): string => `${counter}.total`;

/** Passes copy and cut a sum, but every piece keeps its place in the source. */
export const sumKey = ({ file, line, column }: Span): string => `${line}:${column}:${file}`;
