/** The Inputs and Params of a run, from which a floor can tell the trips of a sparse loop and the elements that it reads. */
import type { Call, Expr, ParamRef } from '../../ir/expr.js';
import { type Func, funcExprs, type Pipeline } from '../../ir/pipeline.js';
import { readsData, visit } from '../../ir/traverse.js';
import { getOrInsert } from '../../support/collections.js';
import { present } from '../../support/invariant.js';
import type { NdArray } from '../../support/nd-array.js';
import { isFloat } from '../../support/scalar-type.js';
import { type Leaves, Tabulation } from './tabulate.js';

/** With the Funcs that it reads inlined. A longer expression takes too long to evaluate at every point. */
const MAX_NODES = 64;

export interface RunData {
  readonly inputs: ReadonlyMap<string, NdArray>;
  readonly params: ReadonlyMap<string, number>;
}

/** Whether data decide any of a program's conditions or indices. */
export function dependsOnData({ funcs }: Pipeline): boolean {
  let depends = funcs.some(({ updates }) => updates.some(({ domain }) => domain.where.length > 0));
  visit(funcs.flatMap(funcExprs), ({ kind, args }) => {
    depends ||= (kind === 'reduce' && args.length > 1) || (kind === 'call' && args.some(readsData));
  });
  return depends;
}

export class KnownData implements Leaves {
  private readonly funcs: ReadonlyMap<string, Func>;
  private readonly sizes = new Map<Expr, number>();
  /** Of the Funcs with no updates. */
  private readonly funcSizes = new Map<string, number>();

  constructor(
    { funcs }: Pipeline,
    private readonly data: RunData,
  ) {
    this.funcs = new Map(funcs.map((func) => [func.name, func]));
    for (const { name, value, updates } of funcs)
      if (updates.length === 0) this.funcSizes.set(name, this.sizeOf(value));
  }

  /** Whether it follows from Inputs and Params alone. Floats do not count, since a target may round them otherwise. */
  decides(expr: Expr): boolean {
    return this.sizeOf(expr) <= MAX_NODES;
  }

  /** For a leaf that it `decides`. A read outside an Input is one that a condition rules out, and gives 0. */
  columnOf(leaf: Call | ParamRef, indices: readonly Float64Array[], length: number): Float64Array {
    const column = new Float64Array(length);
    if (leaf.kind === 'param') return column.fill(present(this.data.params.get(leaf.name), leaf.name));
    const input = this.data.inputs.get(leaf.name);
    if (!input) {
      const { vars, value } = present(this.funcs.get(leaf.name), leaf.name);
      const table = new Tabulation(length, (name, point) => indices[vars.indexOf(name)][point], this);
      return present(table.of(value), leaf.name);
    }
    for (let point = 0; point < length; point++) {
      let offset = 0;
      for (let axis = 0; axis < indices.length; axis++)
        offset = offset * input.shape[axis] + indices[indices.length - 1 - axis][point];
      column[point] = input.data[offset] ?? 0;
    }
    return column;
  }

  private sizeOf(root: Expr): number {
    return getOrInsert(this.sizes, root, () => {
      let size = 0;
      visit([root], (expr) => {
        size += this.ownSizeOf(expr);
      });
      return size;
    });
  }

  private ownSizeOf(expr: Expr): number {
    if (isFloat(expr.type) || expr.kind === 'reduce') return Infinity;
    if (expr.kind === 'param') return this.data.params.has(expr.name) ? 1 : Infinity;
    if (expr.kind !== 'call' || this.data.inputs.has(expr.name)) return 1;
    return this.funcSizes.get(expr.name) ?? Infinity;
  }
}
