/**
 * How many different elements some reads touch, at the least, while a loop nest runs. Work that repeats on the same
 * elements can be hoisted or shared, so only this much of it is compulsory.
 *
 *   a(x, y)        W × H
 *   a(x / 2)       W / 2
 *   a(x + r)       W, since r only revisits
 */

import type { Expr, RVar } from '../../ir/expr.js';
import { linearForm } from '../../ir/linear.js';
import { extentOf } from '../../ir/pipeline.js';
import { freeVariables, readsData } from '../../ir/traverse.js';
import { getOrInsert, minBy } from '../../support/collections.js';
import { gcd, modulo } from '../../support/integers.js';
import { analysisOfLoops, type IntervalAnalysis } from '../analysis/intervals.js';
import { keptRangeOf } from '../analysis/ranges.js';
import { Tabulation } from './tabulate.js';

/** The longest loop whose indices are listed one by one, where reasoning finds too few. */
const MAX_ENUMERATED = 2 ** 14;
export const NEARLY_ALL = 0.9;

/** While all other variables stand still, this one gives an index `count` values or more, at least `step` apart. */
interface Digit {
  readonly name: string;
  readonly count: number;
  readonly step: number;
  /** The values are exactly `step` apart, wherever the other variables stand. */
  readonly isRegular: boolean;
}

export class DistinctIndices {
  /** Its counts are of the points at which these hold. */
  readonly conditions: readonly Expr[] = [];
  private readonly analysis: IntervalAnalysis;
  private readonly digits = new Map<Expr, readonly Digit[]>();

  private readonly tables = new Map<string, Tabulation>();
  private readonly columnIds = new Map<Float64Array, number>();
  private readonly tupleCounts = new Map<string, number>();

  constructor(readonly loops: readonly RVar[]) {
    this.analysis = analysisOfLoops(loops);
  }

  /** The tuples that the indices take together. Each index counts only by variables that none before it has used. */
  count(indices: Iterable<Expr>, varying: ReadonlySet<string>): number {
    const unused = new Set(varying);
    const freshIn = (index: Expr): number => [...freeVariables(index)].filter((name) => unused.has(name)).length;
    let total = 1;
    for (let left = [...indices].filter(freshIn); left.length > 0; left = left.filter(freshIn)) {
      const fewest = freshIn(minBy(left, freshIn));
      const valuesOf = (index: Expr): number => jointCount(this.digitsOf(index).filter(({ name }) => unused.has(name)));
      const best = minBy(left, (index) => (freshIn(index) === fewest ? -valuesOf(index) : Infinity));
      total *= Math.max(valuesOf(best), this.enumerated(best, left, valuesOf(best)));
      for (const name of freeVariables(best)) unused.delete(name);
    }
    return total;
  }

  /** The same for the indices of a read that is needed at every point, of an array of this volume. */
  countElements(indices: readonly Expr[], varying: ReadonlySet<string>, _volume: number): number {
    return this.count(indices, varying);
  }

  /** How many values lie between the least and the greatest that an index may take. */
  reachOf(index: Expr): number {
    return extentOf(this.analysis.of(index));
  }

  /** The values of an index of one variable, if they can be listed. */
  valuesOf(index: Expr): Float64Array | undefined {
    const loop = this.loopOf(index);
    if (!loop || loop.extent > MAX_ENUMERATED) return undefined;
    return getOrInsert(this.tables, loop.name, () => new Tabulation(loop.extent, (_, at) => loop.min + at)).of(index);
  }

  private loopOf(index: Expr): RVar | undefined {
    const free = freeVariables(index);
    return free.size === 1 ? this.loops.find(({ name }) => free.has(name)) : undefined;
  }

  /** Indices such as `x / 2` and `(x + 1) / 2` tell more values of their variable apart than either does alone. */
  private enumerated(index: Expr, others: readonly Expr[], known: number): number {
    const loop = this.loopOf(index);
    if (!loop || known > NEARLY_ALL * loop.extent) return 0;
    const columns = others.flatMap((other) => (this.loopOf(other) === loop && this.valuesOf(other)) || []);
    const key = columns.map((column) => getOrInsert(this.columnIds, column, () => this.columnIds.size)).join();
    return columns.length > 0 ? getOrInsert(this.tupleCounts, key, () => distinctRows(columns)) : 0;
  }

  private digitsOf(index: Expr): readonly Digit[] {
    return getOrInsert(this.digits, index, () => {
      const { terms } = linearForm(index);
      return terms.flatMap(({ atom, factor }) =>
        this.digitsOfAtom(atom)
          .filter(({ name }) => terms.every((other) => other.atom === atom || !freeVariables(other.atom).has(name)))
          .map((digit) => ({ ...digit, step: digit.step * Math.abs(factor) })),
      );
    });
  }

  private digitsOfAtom(atom: Expr): readonly Digit[] {
    if (atom.kind === 'var') {
      const loop = this.loops.find(({ name }) => name === atom.name);
      return loop ? [{ name: loop.name, count: loop.extent, step: 1, isRegular: true }] : [];
    }
    const [inner, operand] = atom.args;
    const kept = keptRangeOf(atom);
    if (kept) {
      const { min, max } = this.analysis.of(inner);
      const outside = [kept.min - min, max - kept.max].map((distance) => Math.max(0, distance));
      return this.digitsOf(inner).map((digit) => ({
        ...digit,
        count: Math.max(1, digit.count - Math.ceil(outside[0] / digit.step) - Math.ceil(outside[1] / digit.step)),
        isRegular: digit.isRegular && outside[0] + outside[1] === 0,
      }));
    }
    if (atom.kind !== 'op' || operand?.kind !== 'const' || operand.value <= 0) return [];
    if (atom.op !== 'div' && atom.op !== 'shr') return [];
    const divisor = atom.op === 'div' ? operand.value : 2 ** operand.value;
    return this.digitsOf(inner).map(({ name, count, step }) => ({
      name,
      count: Math.ceil(count / Math.ceil(divisor / step)),
      step: 1,
      isRegular: false,
    }));
  }
}

/** By a hash of each row, so two that collide count once. */
export function distinctRows(columns: readonly Float64Array[]): number {
  const HASH_FACTOR = 0x01000193;
  const hashes = new Int32Array(columns[0].length);
  for (const column of columns)
    for (let row = 0; row < hashes.length; row++) hashes[row] = Math.imul(hashes[row], HASH_FACTOR) + column[row];
  return hashes.sort().reduce((distinct, hash, row) => distinct + Number(hash !== hashes[row - 1]), 0);
}

/** Regular digits multiply where each outweighs all the lesser ones, as in `x + W * y`. */
function jointCount(digits: readonly Digit[]): number {
  let [product, reach] = [1, 0];
  for (const { count, step } of digits.filter(({ isRegular }) => isRegular).toSorted((a, b) => a.step - b.step)) {
    if (step <= reach) continue;
    product *= count;
    reach += step * (count - 1);
  }
  return Math.max(product, ...digits.map(({ count }) => count));
}

/** An index is `residue` modulo `stride`, or equal to it if that is 0. Two that differ only in residue never meet. */
export function residueOf(index: Expr): { stride: number; residue: number } {
  const { offset, terms } = linearForm(index);
  const [first] = terms;
  // What a clamp has moved is not counted, so the rest keeps its residue.
  const isClamp = terms.length === 1 && first.atom === index && keptRangeOf(index);
  if (isClamp && !readsData(index)) return residueOf(index.args[0]);
  const stride = terms.reduce((common, { factor }) => gcd(common, factor), 0);
  return { stride, residue: stride === 0 ? offset : modulo(offset, stride) };
}
