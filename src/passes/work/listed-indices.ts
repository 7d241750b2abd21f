/**
 * Counts of distinct indices for a run whose data are known. The variables that data act on are listed point by point, and
 * the others are reasoned about as ever.
 *
 *   x(d, col(p(i) + j)) where j < n(i)      D × the columns that occur
 */
import { boundOf } from '../../ir/domain.js';
import type { Expr, RVar } from '../../ir/expr.js';
import { freeVariables, readsAnyOf, readsData } from '../../ir/traverse.js';
import { getOrInsert } from '../../support/collections.js';
import { present } from '../../support/invariant.js';
import { DistinctIndices, distinctRows } from './distinct-indices.js';
import type { KnownData } from './known-data.js';
import { Tabulation } from './tabulate.js';

/** Only so many points are listed. Leaving the rest out lowers a count. */
const MAX_POINTS = 2 ** 20;
/** So many reads for each element of an array reach nearly all that they ever will. */
const READS_AN_ELEMENT = 16;

/** The points of some loops at which some conditions hold. */
export class PointList {
  length = 1;
  private coordinates = new Map<string, Float64Array>();
  private table: Tabulation;

  /** `loops` are innermost first, and have every variable that the conditions read. */
  constructor(
    loops: readonly RVar[],
    conditions: readonly Expr[],
    private readonly data: KnownData,
    private readonly most = MAX_POINTS,
  ) {
    this.table = this.tabulate();
    const untested = new Set(conditions);
    const test = (): void => {
      for (const condition of untested) {
        if (!this.has(condition)) continue;
        untested.delete(condition);
        this.repeat(this.of(condition));
      }
    };
    test();
    const boundFor = (loop: RVar): Expr | false =>
      loop.isDynamic === true && conditions.length > 0 && boundOf(loop, conditions);
    const canBegin = (loop: RVar): boolean => {
      const bound = boundFor(loop);
      return !bound || this.has(bound.args[1]);
    };
    for (const left = new Set(loops.toReversed()); left.size > 0; ) {
      const loop = present([...left].find(canBegin), 'a loop whose count is known');
      left.delete(loop);
      const bound = boundFor(loop);
      if (bound) untested.delete(bound);
      this.repeat(bound ? this.of(bound.args[1]) : new Float64Array(this.length).fill(loop.extent), loop);
      test();
    }
  }

  /** Whether all the variables of an expression are listed. */
  has(expr: Expr): boolean {
    return [...freeVariables(expr)].every((name) => this.coordinates.has(name));
  }

  of(expr: Expr): Float64Array {
    return present(this.table.of(expr), 'a value that the data decide');
  }

  /** Takes each point so many `times`, with `loop` counting them. */
  private repeat(times: Float64Array, loop?: RVar): void {
    const total = times.reduce((sum, own) => sum + Math.max(0, own), 0);
    const length = Math.min(this.most, total);
    const [origins, trips] = [new Int32Array(length), new Float64Array(length)];
    for (let origin = 0, point = 0; point < length; origin++) {
      for (let trip = 0; trip < times[origin] && point < length; trip++, point++) {
        origins[point] = origin;
        trips[point] = (loop?.min ?? 0) + trip;
      }
    }
    const moved = [...this.coordinates].map(([name, old]) => [name, trips.map((_, at) => old[origins[at]])] as const);
    this.coordinates = new Map(loop ? [...moved, [loop.name, trips]] : moved);
    this.length = length;
    this.table = this.tabulate();
  }

  private tabulate(): Tabulation {
    const { coordinates } = this;
    return new Tabulation(this.length, (name, point) => present(coordinates.get(name), name)[point], this.data);
  }
}

export class ListedIndices extends DistinctIndices {
  private readonly lists = new Map<string, PointList>();
  private readonly ids = new Map<Expr, number>();
  private readonly counts = new Map<string, number>();

  /** The data decide all the `conditions`. */
  constructor(
    loops: readonly RVar[],
    override readonly conditions: readonly Expr[],
    private readonly data: KnownData,
  ) {
    super(loops);
  }

  override count(indices: Iterable<Expr>, varying: ReadonlySet<string>): number {
    return this.countOver([...indices], varying, [], MAX_POINTS);
  }

  override countElements(indices: readonly Expr[], varying: ReadonlySet<string>, volume: number): number {
    const fromData = indices.filter((index) => readsData(index) && this.data.decides(index));
    const most = this.conditions.length > 0 ? MAX_POINTS : Math.min(MAX_POINTS, READS_AN_ELEMENT * volume);
    return this.countOver(indices, varying, fromData, most);
  }

  override valuesOf(index: Expr): Float64Array | undefined {
    return this.conditions.length > 0 ? undefined : super.valuesOf(index);
  }

  /** Lists the variables of the conditions, and those of `fromData`. */
  private countOver(indices: readonly Expr[], varying: ReadonlySet<string>, fromData: readonly Expr[], most: number) {
    const listed = new Set([...this.conditions, ...fromData].flatMap((expr) => [...freeVariables(expr)]));
    if (listed.size + this.conditions.length === 0) return super.count(indices, varying);
    const loops = this.loops.filter(({ name }) => listed.has(name));
    const key = `${most} ${loops.map(({ name }) => name)}`;
    const points = getOrInsert(this.lists, key, () => new PointList(loops, this.conditions, this.data, most));
    const isVarying = (index: Expr): boolean => [...freeVariables(index)].every((name) => varying.has(name));
    const told = indices.filter((index) => points.has(index) && isVarying(index) && this.data.decides(index));
    const ids = told.map((index) => getOrInsert(this.ids, index, () => this.ids.size));
    const rows = getOrInsert(this.counts, `${key} ${ids}`, () =>
      told.length > 0 ? distinctRows(told.map((index) => points.of(index))) : Math.min(1, points.length),
    );
    const others = indices.filter((index) => !readsAnyOf(index, listed));
    return rows * super.count(others, varying);
  }
}
