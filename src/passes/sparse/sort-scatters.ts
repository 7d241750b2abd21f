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
import { callsIn, freeVariables, readsAnyOf, reductionsIn } from '../../ir/traverse.js';
import { workOn } from '../../ir/work-limit.js';
import type { Simplifier } from '../exprs/simplify.js';
import { tiedToLoops } from '../funcs/lower-reductions.js';
import { REWRITING } from '../funcs/on-device.js';
import { prefixSums, type Table } from './chunks.js';
import { type Assignment, FuncWriter } from './func-writer.js';
import { mergeSort } from './merge-sort.js';
import { risingSearch } from './searches.js';

/** Fewer entries, or fewer elements to scatter them to, are quicker in partial results. */
const MIN_ENTRIES = 1024;
const MIN_ELEMENTS = 256;
const MAX_TERMS = 2 ** 24;
/** How many terms a lane adds up at each level of the tree. */
const FAN_IN = 8;

interface Scatter {
  readonly update: Update;
  readonly reduction: Reduction;
  /** The RVar along a row, those that count the rows, and its bound. */
  readonly entry: RVar;
  readonly rows: readonly RVar[];
  readonly bound: Expr;
  /** The Func's dimensions in which the update is pure, the others, and its indices in those. */
  readonly pure: readonly RVar[];
  readonly scattered: readonly RVar[];
  readonly index: readonly Expr[];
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
  if (!entry?.isDynamic || rows.some(({ isDynamic }) => isDynamic)) return undefined;
  const reduction = reductionOf(func, update);
  const bound = boundOf(entry, update.domain.where);
  const pureVars = new Set(pureVarsOf(func, update));
  const dims = dimsOf(func);
  const pure = dims.filter(({ name }) => pureVars.has(name));
  const scattered = dims.filter(({ name }) => !pureVars.has(name));
  const index = scattered.map((dim) => update.args[dims.indexOf(dim)]);
  // The counts and the indices are computed for skipped rows too, where a loop in them might not end.
  const hasOneOrder = [bound, ...index].every(
    (expr) => !readsAnyOf(expr, pureVars) && reductionsIn([expr]).length === 0,
  );
  if (!reduction || !hasOneOrder || pointsIn(rows) === 0) return undefined;
  const sources = callsIn(index).filter((read) => freeVariables(read).has(entry.name));
  const capacity = Math.max(0, ...sources.map(({ name }) => volumeOf(regionOf(name))));
  const fits = capacity >= MIN_ENTRIES && capacity * pointsIn(pure) <= MAX_TERMS && pointsIn(scattered) >= MIN_ELEMENTS;
  return fits ? { update, reduction, entry, rows, bound, pure, scattered, index, capacity } : undefined;
}

/** The entries in the order of their elements. */
interface Order {
  /** How many have been sorted, and 1 if there was no room to. */
  readonly used: Expr;
  readonly overflows: Expr;
  /** By element, the place of its first entry. */
  readonly first: Table;
  /** By place: the entry's row, its number in that row and in its element, and how many of the element's are left. */
  readonly row: Table;
  readonly step: Table;
  readonly rank: Table;
  readonly left: Table;
}

class Gatherer {
  private readonly op: Simplifier['op'];
  private readonly neutral: Expr;
  /** The number of the element that the update writes, and how many there are. */
  private readonly target: Expr;
  private readonly elements: number;
  private readonly pureVars: readonly Expr[];

  constructor(
    private readonly func: ScheduledFunc,
    private readonly scatter: Scatter,
    private readonly writer: FuncWriter,
    private readonly exprs: Simplifier,
  ) {
    this.op = exprs.op.bind(exprs);
    this.neutral = exprs.constant(func.type, neutralOf(scatter.reduction.op, func.type), writer.span);
    this.elements = pointsIn(scatter.scattered);
    this.target = exprs.clamp(this.numberOf(scatter.index), 0, this.elements - 1);
    this.pureVars = scatter.pure.map((dim) => writer.variable(dim));
  }

  /** Adds the Funcs that it needs, and gives the updates that take the scatter's place. */
  updates(): Update[] {
    const { op, func, writer, exprs, elements } = this;
    const { scattered, capacity, reduction } = this.scatter;
    const order = this.sort();
    const { first, overflows } = order;
    const [sums, all] = [this.addUp(order), this.scatterAlone(overflows)];
    const own = exprs.call(func.name, func.type, func.vars, writer.span);
    const element = this.numberOf(scattered.map((dim) => writer.variable(dim)));
    const addIf = (count: Expr, total: Expr): Update =>
      writer.loop(1, op('min', count, 1), () => ({ args: own.args, value: op(reduction.op, own, total) }));
    return [
      addIf(
        op('sub', first(op('add', element, 1)), first(element)),
        sums(exprs.clamp(first(element), 0, capacity - 1)),
      ),
      // Indexed by data, so that it is fetched when needed and not copied on every trip.
      addIf(overflows, all(exprs.clamp(op('mul', element, overflows), 0, elements - 1))),
    ];
  }

  private sort(): Order {
    const { op, writer, exprs, elements } = this;
    const { rows, bound, capacity } = this.scatter;
    const rowCount = pointsIn(rows);
    const length = writer.table('length', rowCount, (row) => op('max', this.at(row)(bound.args[1]), 0));
    const { offset, total } = prefixSums(length, rowCount, writer, exprs);
    const fits = op('le', total, capacity);
    const used = writer.scalar('used', op('select', fits, total, 0));
    const table = (role: string, extent: number, otherwise: number, valueAt: Table): Table => {
      const dim = writer.dimension('i', extent);
      const args = [writer.variable(dim)];
      const read = writer.updated(role, [dim], this.int(otherwise), () => [
        this.ifUsed(used, { args, value: valueAt(args[0]) }),
      ]);
      return (at) => read([at]);
    };

    // Entries are numbered row after row.
    const lastRow = { value: op('select', op('lt', this.int(0), used), rowCount - 1, 0), limit: rowCount - 1 };
    const begins = (entry: Expr, row: Expr): Expr => op('le', offset(exprs.clamp(row, 0, rowCount - 1)), entry);
    const found = risingSearch(capacity, lastRow, begins, writer, exprs);
    const rowOf: Table = (entry) => exprs.clamp(found(exprs.clamp(entry, 0, capacity - 1)), 0, rowCount - 1);
    const stepOf: Table = (entry) => op('sub', entry, offset(rowOf(entry)));
    const key = table('key', capacity + 1, elements, (entry) => this.at(rowOf(entry), stepOf(entry))(this.target));
    const sorted = mergeSort((entry) => key(exprs.clamp(entry, 0, capacity)), used, capacity, writer, exprs);

    const precedes = (element: Expr, count: Expr): Expr => op('lt', sorted.key(op('sub', count, 1)), element);
    const first = risingSearch(elements + 1, { value: used, limit: capacity }, precedes, writer, exprs);
    const elementAt: Table = (place) => exprs.clamp(sorted.key(place), 0, elements - 1);
    const row = table('row', capacity, 0, (place) => rowOf(sorted.origin(place)));
    return {
      used,
      overflows: writer.scalar('overflows', op('select', fits, 0, 1)),
      first,
      row: (place) => exprs.clamp(row(place), 0, rowCount - 1),
      step: table('step', capacity, 0, (place) => stepOf(sorted.origin(place))),
      rank: table('rank', capacity, 0, (place) => op('sub', place, first(elementAt(place)))),
      left: table('left', capacity, 0, (place) => op('sub', first(op('add', elementAt(place), 1)), place)),
    };
  }

  /** Gives a table in which the place of each element's first entry holds the total of them all. */
  private addUp({ used, row, step, rank, left }: Order): Table {
    const { op, writer, exprs, pureVars } = this;
    const { update, reduction, bound, pure, capacity } = this.scatter;
    const dims = [writer.dimension('place', capacity), ...pure];
    const args = dims.map((dim) => writer.variable(dim));
    const [place] = args;
    const inOrder = this.at(row(place), step(place));
    const where = update.domain.where.filter((condition) => condition !== bound).map(inOrder);
    let sums = writer.updated('term', dims, this.neutral, () => [
      this.ifUsed(used, { args, value: inOrder(reduction.term), where }),
    ]);

    // Each level leaves, in every `FAN_IN`th sum of an element that the last one left, the total of that many.
    for (let stride = 1; stride < capacity; stride *= FAN_IN) {
      const leads = op('eq', op('mod', rank(place), stride * FAN_IN), 0);
      const others = op('select', leads, op('min', op('div', op('sub', left(place), 1), stride), FAN_IN - 1), 0);
      const below = sums;
      sums = writer.updated('sums', dims, below(args), (own) => [
        writer.loop(FAN_IN - 1, others, (trip) => {
          const other = exprs.clamp(
            op('min', op('add', place, op('mul', op('add', trip, 1), stride)), used),
            0,
            capacity - 1,
          );
          return { args, value: op(reduction.op, own(args), below([other, ...pureVars])) };
        }),
      ]);
    }
    return (at) => sums([at, ...pureVars]);
  }

  /** Rows that overlap can have more entries than there is room to sort. One lane then scatters them all. */
  private scatterAlone(overflows: Expr): Table {
    const { op, writer, elements, neutral, pureVars } = this;
    const { update, reduction, rows, entry, pure } = this.scatter;
    const updatesOf = (own: (at: readonly Expr[]) => Expr): Update[] => {
      // Behind a `min`, the index stays that of a loop, which can then take no trips.
      const clear = writer.loop(elements, op('mul', overflows, elements), (trip) => ({
        args: [op('min', trip, elements - 1), ...pureVars],
        value: neutral,
      }));
      const args = [this.target, ...pureVars];
      const scatter = writer.loop(pointsIn(rows), op('mul', overflows, pointsIn(rows)), (row) => ({
        args: args.map(this.at(row)),
        value: this.at(row)(op(reduction.op, own(args), reduction.term)),
        where: update.domain.where.map(this.at(row)),
      }));
      return [clear, { ...scatter, domain: { ...scatter.domain, vars: [entry, ...scatter.domain.vars] } }];
    };
    const all = writer.updated('all', [writer.dimension('element', elements), ...pure], neutral, updatesOf, {
      needsNoStart: true,
    });
    return (element) => all([element, ...pureVars]);
  }

  /** Sets the elements whose first index is below `used`, by a loop of one trip, so that the others fetch nothing. */
  private ifUsed(used: Expr, assignment: Assignment): Update {
    return this.writer.loop(1, this.op('select', this.op('lt', assignment.args[0], used), 1, 0), () => assignment);
  }

  /** Rewrites the update's expressions for the row of this number, and one of its entries. */
  private at(row: Expr, step?: Expr): (expr: Expr) => Expr {
    const { rows, entry } = this.scatter;
    const values = new Map(this.writer.pointAt(rows, row));
    return this.exprs.substituter(step ? values.set(entry.name, step) : values);
  }

  private numberOf(index: readonly Expr[]): Expr {
    const dims = this.scatter.scattered;
    const parts = dims.map(({ min }, dim) => [this.op('sub', index[dim], min), pointsIn(dims.slice(0, dim))] as const);
    return this.exprs.sum(parts, 0, this.writer.span);
  }

  private int(value: number): Expr {
    return this.exprs.int(value, this.writer.span);
  }
}
