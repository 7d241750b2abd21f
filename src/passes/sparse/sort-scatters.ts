/**
 * Turns a reduction that scatters the entries of sparse rows into gathers, for machines that cannot write afar. The
 * entries are sorted by the element that they go to; each then gets a lane for its term, and a tree adds up those of
 * each element. The order depends only on the rows and their indices, so a loop that keeps those sorts once.
 *
 *   f(to(u, j)) += a(u), j < n(u)   →   term(k) = a(row(k)); f(v) += sum(term(k), first(v) <= k < first(v + 1))
 */
import { dimsOf, pointsIn } from '../../ir/dimensions.js';
import { boundOf } from '../../ir/domain.js';
import type { Expr, RVar } from '../../ir/expr.js';
import { type Box, pureVarsOf, type Update, volumeOf } from '../../ir/pipeline.js';
import { neutralOf } from '../../ir/reduce-identity.js';
import { type Reduction, reductionOf } from '../../ir/reduction.js';
import { calleesOf, isOnHost, type ScheduledFunc, type ScheduledPipeline } from '../../ir/scheduled.js';
import { callsIn, freeVariables, reductionsIn } from '../../ir/traverse.js';
import { workOn } from '../../ir/work-limit.js';
import type { Simplifier } from '../exprs/simplify.js';
import { tiedToLoops } from '../funcs/lower-reductions.js';
import { REWRITING } from '../funcs/on-device.js';
import { prefixSums, type Table } from './chunks.js';
import { FuncWriter } from './func-writer.js';
import { mergeSort } from './merge-sort.js';
import { risingSearch } from './searches.js';

/** Fewer entries, or fewer elements to scatter them to, are quicker in partial results. */
const MIN_ENTRIES = 1024;
const MIN_ELEMENTS = 256;
const MAX_ENTRIES = 2 ** 24;
/** How many terms a lane adds up at each level of the tree. */
const FAN_IN = 8;

interface Scatter {
  readonly update: Update;
  readonly reduction: Reduction;
  /** The RVar along a row, those that count the rows, and its bound. */
  readonly entry: RVar;
  readonly rows: readonly RVar[];
  readonly bound: Expr;
  /** How many entries can be sorted: as many as the largest array that their indices come from holds. */
  readonly capacity: number;
}

export function sortScatters(
  pipeline: ScheduledPipeline,
  regionOf: (array: string) => Box,
  exprs: Simplifier,
): ScheduledPipeline {
  const tied = tiedToLoops(pipeline);
  const funcs: ScheduledFunc[] = [];
  let serial = 0;
  for (const func of pipeline.funcs) {
    workOn(REWRITING, func);
    const isFree = !isOnHost(func) && [func.name, ...calleesOf(func)].every((name) => !tied.has(name));
    const definitions = func.updates.flatMap((update, at) => {
      const stage = func.stages[at + 1];
      const scatter = isFree && !stage && asScatter(func, update, regionOf);
      if (!scatter) return { update, stage };
      const owner = { name: `${func.name}.scatter`, origin: func.origin };
      const writer = new FuncWriter(owner, update.span, funcs, () => ++serial, exprs);
      return new Gatherer(func, scatter, writer, exprs).updates().map((gather) => ({ update: gather, stage }));
    });
    const stages = [func.stages[0], ...definitions.map(({ stage }) => stage)];
    funcs.push({ ...func, updates: definitions.map(({ update }) => update), stages });
  }
  return serial > 0 ? { ...pipeline, funcs } : pipeline;
}

function asScatter(func: ScheduledFunc, update: Update, regionOf: (array: string) => Box): Scatter | undefined {
  const [entry, ...rows] = update.domain.vars;
  if (!entry?.isDynamic || rows.some(({ isDynamic }) => isDynamic) || pureVarsOf(func, update).length > 0)
    return undefined;
  const reduction = reductionOf(func, update);
  const bound = boundOf(entry, update.domain.where);
  // The counts and the indices are computed for skipped rows too, where a loop in them might not end.
  if (!reduction || reductionsIn([bound, ...update.args]).length > 0) return undefined;
  const indices = callsIn(update.args).filter((read) => freeVariables(read).has(entry.name));
  const capacity = Math.max(0, ...indices.map(({ name }) => volumeOf(regionOf(name))));
  const fits = capacity >= MIN_ENTRIES && capacity <= MAX_ENTRIES && volumeOf(func.region) >= MIN_ELEMENTS;
  return fits && pointsIn(rows) > 0 ? { update, reduction, entry, rows, bound, capacity } : undefined;
}

class Gatherer {
  private readonly op: Simplifier['op'];
  private readonly neutral: Expr;
  /** The number of the element that the update writes, and how many there are. */
  private readonly target: Expr;
  private readonly elements: number;

  constructor(
    private readonly func: ScheduledFunc,
    private readonly scatter: Scatter,
    private readonly writer: FuncWriter,
    private readonly exprs: Simplifier,
  ) {
    this.op = exprs.op.bind(exprs);
    this.neutral = exprs.constant(func.type, neutralOf(scatter.reduction.op, func.type), writer.span);
    this.elements = volumeOf(func.region);
    this.target = exprs.clamp(this.numberOf(scatter.update.args), 0, this.elements - 1);
  }

  /** Adds the Funcs that it needs, and gives the updates that take the scatter's place. */
  updates(): Update[] {
    const { op, func, writer, exprs, elements } = this;
    const { rows, bound, capacity, update, reduction } = this.scatter;
    const rowCount = pointsIn(rows);
    const length = writer.table('length', rowCount, (row) => op('max', this.at(row)(bound.args[1]), 0));
    const { offset, total } = prefixSums(length, rowCount, writer, exprs);
    const sorts = op('le', total, capacity);
    const used = writer.scalar('used', op('select', sorts, total, 0));

    // Entries are numbered row after row.
    const lastRow = { value: op('select', op('lt', this.int(0), used), rowCount - 1, 0), limit: rowCount - 1 };
    const begins = (entry: Expr, row: Expr): Expr => op('le', offset(exprs.clamp(row, 0, rowCount - 1)), entry);
    const found = risingSearch(capacity, lastRow, begins, writer, exprs);
    const rowOf: Table = (entry) => exprs.clamp(found(exprs.clamp(entry, 0, capacity - 1)), 0, rowCount - 1);
    const stepOf: Table = (entry) => op('sub', entry, offset(rowOf(entry)));
    const each = (role: string, extent: number, otherwise: Expr, valueAt: Table, where?: (at: Expr) => Expr[]): Table =>
      this.tableOfFirst(used, { role, extent, otherwise }, valueAt, where);
    const key = each('key', capacity + 1, this.int(elements), (entry) =>
      this.at(rowOf(entry), stepOf(entry))(this.target),
    );
    const sorted = mergeSort((entry) => key(exprs.clamp(entry, 0, capacity)), used, capacity, writer, exprs);

    const precedes = (element: Expr, count: Expr): Expr => op('lt', sorted.key(op('sub', count, 1)), element);
    const first = risingSearch(elements + 1, { value: used, limit: capacity }, precedes, writer, exprs);
    const firstOf = (place: Expr, later: number): Expr =>
      first(op('add', exprs.clamp(sorted.key(place), 0, elements - 1), later));
    const zero = this.int(0);
    const row = each('row', capacity, zero, (place) => rowOf(sorted.origin(place)));
    const step = each('step', capacity, zero, (place) => stepOf(sorted.origin(place)));
    const rank = each('rank', capacity, zero, (place) => op('sub', place, firstOf(place, 0)));
    const left = each('left', capacity, zero, (place) => op('sub', firstOf(place, 1), place));

    const inOrder = (place: Expr) => this.at(exprs.clamp(row(place), 0, rowCount - 1), step(place));
    const guards = update.domain.where.filter((condition) => condition !== bound);
    let sums = each(
      'term',
      capacity,
      this.neutral,
      (place) => inOrder(place)(reduction.term),
      (place) => guards.map(inOrder(place)),
    );

    // Each level leaves, in every `FAN_IN`th sum of an element that the last one left, the total of that many.
    for (let stride = 1; stride < capacity; stride *= FAN_IN) {
      const dim = writer.dimension('place', capacity);
      const place = writer.variable(dim);
      const leads = op('eq', op('mod', rank(place), stride * FAN_IN), 0);
      const others = op('select', leads, op('min', op('div', op('sub', left(place), 1), stride), FAN_IN - 1), 0);
      const below = sums;
      const level = writer.updated('sums', [dim], below(place), (own) => [
        writer.loop(FAN_IN - 1, others, (trip) => {
          const other = op('min', op('add', place, op('mul', op('add', trip, 1), stride)), used);
          return { args: [place], value: op(reduction.op, own([place]), below(exprs.clamp(other, 0, capacity - 1))) };
        }),
      ]);
      sums = (at) => level([at]);
    }
    const own = exprs.call(func.name, func.type, func.vars, writer.span);
    const element = this.numberOf(own.args);
    const gathered = writer.loop(1, op('min', op('sub', first(op('add', element, 1)), first(element)), 1), () => ({
      args: own.args,
      value: op(reduction.op, own, sums(exprs.clamp(first(element), 0, capacity - 1))),
    }));
    return [gathered, this.unsorted(writer.scalar('overflows', op('select', sorts, 0, 1)), own, element)];
  }

  /** Rows that overlap can have more entries than there is room to sort. One lane then scatters them all. */
  private unsorted(overflows: Expr, own: Expr, element: Expr): Update {
    const { op, writer, exprs, elements, neutral, target } = this;
    const { update, reduction, rows, entry } = this.scatter;
    const updatesOf = (table: (at: readonly Expr[]) => Expr): Update[] => {
      const clear = writer.loop(elements, op('mul', overflows, elements), (trip) => ({
        args: [op('min', trip, elements - 1)],
        value: neutral,
      }));
      const scatter = writer.loop(pointsIn(rows), op('mul', overflows, pointsIn(rows)), (row) => ({
        args: [this.at(row)(target)],
        value: this.at(row)(op(reduction.op, table([target]), reduction.term)),
        where: update.domain.where.map(this.at(row)),
      }));
      return [clear, { ...scatter, domain: { ...scatter.domain, vars: [entry, ...scatter.domain.vars] } }];
    };
    const all = writer.updated('all', [writer.dimension('element', elements)], neutral, updatesOf, {
      needsNoStart: true,
    });
    // By data, so that it is fetched when needed and not copied on every trip.
    const index = exprs.clamp(op('mul', element, overflows), 0, elements - 1);
    return writer.loop(1, overflows, () => ({ args: own.args, value: op(reduction.op, own, all([index])) }));
  }

  /** A table whose elements from `count` on read nothing: each of the others is set by a loop of one trip. */
  private tableOfFirst(
    count: Expr,
    { role, extent, otherwise }: { readonly role: string; readonly extent: number; readonly otherwise: Expr },
    valueAt: Table,
    where?: (index: Expr) => Expr[],
  ): Table {
    const { op, writer } = this;
    const dim = writer.dimension('i', extent);
    const index = writer.variable(dim);
    const read = writer.updated(role, [dim], otherwise, () => [
      writer.loop(1, op('select', op('lt', index, count), 1, 0), () => ({
        args: [index],
        value: valueAt(index),
        where: where?.(index),
      })),
    ]);
    return (at) => read([at]);
  }

  /** Rewrites the update's expressions for the row of this number, and one of its entries. */
  private at(row: Expr, step?: Expr): (expr: Expr) => Expr {
    const { rows, entry } = this.scatter;
    const values = new Map(this.writer.pointAt(rows, row));
    return this.exprs.substituter(step ? values.set(entry.name, step) : values);
  }

  private numberOf(index: readonly Expr[]): Expr {
    const dims = dimsOf(this.func);
    const parts = dims.map(({ min }, dim) => [this.op('sub', index[dim], min), pointsIn(dims.slice(0, dim))] as const);
    return this.exprs.sum(parts, 0, this.writer.span);
  }

  private int(value: number): Expr {
    return this.exprs.int(value, this.writer.span);
  }
}
