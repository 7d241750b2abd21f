import { foldBoundary } from '../../ir/boundary.js';
import type { Call, Expr, ParamRef } from '../../ir/expr.js';
import { foldOperation } from '../../ir/fold.js';
import { getOrInsert } from '../../support/collections.js';

/** What gives the values of reads and Params. */
export interface Leaves {
  columnOf(leaf: Call | ParamRef, indices: readonly Float64Array[], length: number): Float64Array;
}

/** The values of expressions at a list of points. */
export class Tabulation {
  private readonly columns = new Map<Expr, Float64Array | undefined>();

  /** `coordinate` gives a variable's value at one of the `length` points. */
  constructor(
    private readonly length: number,
    private readonly coordinate: (variable: string, point: number) => number,
    private readonly leaves?: Leaves,
  ) {}

  /** Nothing, if the expression reads data or a Param, and there are no `leaves`. */
  of(expr: Expr): Float64Array | undefined {
    return getOrInsert(this.columns, expr, () => {
      const isLeaf = expr.kind === 'call' || expr.kind === 'param';
      if (expr.kind === 'reduce' || (isLeaf && !this.leaves)) return undefined;
      const args = expr.args.flatMap((arg) => this.of(arg) ?? []);
      if (args.length < expr.args.length) return undefined;
      if (isLeaf) return this.leaves?.columnOf(expr, args, this.length);
      const column = new Float64Array(this.length);
      if (expr.kind === 'const') return column.fill(expr.value);
      if (expr.kind === 'var') return column.map((_, point) => this.coordinate(expr.name, point));
      if (expr.kind === 'boundary') return args[0].map((x) => foldBoundary(expr.mode, expr.extent, x));
      const operandsAt = (point: number): number[] => args.map((arg) => arg[point]);
      return column.map((_, point) => foldOperation(expr.op, expr.type, expr.args[0].type, operandsAt(point)));
    });
  }
}
