/**
 * Value numbering that ignores indices, and sees through pure Funcs. Two operations that a compiler could merge, after any
 * inlining and unrolling, get the same number.
 */
import { pointsIn } from '../../ir/dimensions.js';
import type { Expr } from '../../ir/expr.js';
import { type Func, funcExprs } from '../../ir/pipeline.js';
import { freeVariables, readsData } from '../../ir/traverse.js';
import { getOrInsert } from '../../support/collections.js';
import type { DistinctIndices } from './distinct-indices.js';

/** More indices than this add little to a count, and leaving some out only lowers it. */
const MAX_INDICES = 12;

export interface Value {
  readonly id: number;
  /** Otherwise a compiler may know its values. */
  readonly readsInput: boolean;
  /** Indices at which it reads data, and other functions of its variables: where they differ, so may its value. */
  readonly indices: ReadonlySet<Expr>;
  /** The share of the elements that it reads that are distinct, where a Func repeats its values as an upsampling does. */
  readonly variety: number;
}

interface ArrayValue extends Omit<Value, 'indices'> {
  /** The dimensions along which its values change, if not all. */
  readonly dims?: readonly number[];
}

export class ValueNumbers {
  private readonly ids = new Map<string, number>();
  private readonly values = new Map<Expr, Value>();
  private readonly arrays = new Map<string, ArrayValue>();

  constructor(funcs: readonly Func[], onHost: ReadonlySet<string>, loopsOf: (func: Func) => DistinctIndices) {
    for (const func of funcs.filter(({ name }) => !onHost.has(name))) {
      const value = func.updates.length > 0 ? this.ofUpdated(func) : this.ofPure(func, loopsOf(func));
      this.arrays.set(func.name, value);
    }
  }

  of(expr: Expr): Value {
    return getOrInsert(this.values, expr, () => {
      if (!readsData(expr)) {
        const id = this.idOf(expr.kind === 'const' ? `${expr.type} ${expr.value}` : 'no data');
        return { id, readsInput: false, indices: new Set(freeVariables(expr).size > 0 ? [expr] : []), variety: 1 };
      }
      const args = expr.args.map((arg) => this.of(arg));
      const readsInput = args.some((arg) => arg.readsInput);
      const operands = expr.kind === 'call' ? expr.args.filter(readsData).map((arg) => this.of(arg)) : args;
      const below = operands.flatMap(({ indices }) => [...indices]);
      const variety = Math.min(1, ...args.map((arg) => arg.variety));
      if (expr.kind !== 'call') {
        const id = this.idOf(`${expr.kind} ${'op' in expr && expr.op} ${expr.type} ${args.map((arg) => arg.id)}`);
        return { id, readsInput, indices: new Set([...new Set(below)].slice(0, MAX_INDICES)), variety };
      }
      const array = this.arrays.get(expr.name) ?? { id: this.idOf(`array ${expr.name}`), readsInput: true, variety: 1 };
      const own = expr.args.filter((_, dim) => array.dims?.includes(dim) ?? true);
      return {
        id: array.id,
        readsInput: readsInput || array.readsInput,
        indices: new Set([...own, ...below].slice(0, MAX_INDICES)),
        variety: Math.min(variety, array.variety),
      };
    });
  }

  /** How many different values an expression may have to take in this share of the loops' points. */
  distinctValues(expr: Expr, loops: DistinctIndices, share = 1): number {
    const { indices, variety } = this.of(expr);
    // What a share leaves out and what repeats are mostly the same points, as at the edge of a stencil.
    return Math.min(share, variety) * loops.count(indices, freeVariables(expr));
  }

  private ofPure({ vars, value }: Func, nest: DistinctIndices): ArrayValue {
    const { id, readsInput, indices } = this.of(value);
    const dims = vars.flatMap((name, dim) => ([...indices].some((index) => freeVariables(index).has(name)) ? dim : []));
    const points = pointsIn(dims.map((dim) => nest.loops[dim]));
    return { id, readsInput, dims, variety: this.distinctValues(value, nest) / points };
  }

  /** Its reads of itself are met before it is known, and count as reads of an Input. */
  private ofUpdated(func: Func): ArrayValue {
    const roots = funcExprs(func).map((root) => this.of(root));
    return { id: this.idOf(`updated ${roots.map(({ id }) => id)}`), readsInput: true, variety: 1 };
  }

  private idOf(key: string): number {
    return getOrInsert(this.ids, key, () => this.ids.size);
  }
}
