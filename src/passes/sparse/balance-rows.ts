/**
 * Lanes in lock step all wait for the longest row, so a reduction over rows whose lengths are data is cut into chunks
 * that other lanes take. Its time then follows the number of terms. The tables that say where the chunks lie depend only
 * on the lengths, so a loop that keeps those makes them once.
 *
 *   y(i) = sum(a(i, j), j < n(i))   →   part(c) = sum(a(row(c), start(c) + j), j < terms(c));
 *                                       y(i) = sum(a(i, j), j < head(i)) + the sum of the parts of row i
 */
import { dimsOf, dimsReadBy, pointsIn } from '../../ir/dimensions.js';
import { hasDynamicLoops, isDynamic } from '../../ir/domain.js';
import type { Expr, Reduce, RVar } from '../../ir/expr.js';
import { calleesOf, isOnHost, type ScheduledFunc, type ScheduledPipeline } from '../../ir/scheduled.js';
import { callsIn, freeVariables, readsData } from '../../ir/traverse.js';
import { workOn } from '../../ir/work-limit.js';
import { getOrInsert } from '../../support/collections.js';
import type { Simplifier } from '../exprs/simplify.js';
import { withOwnNames } from '../exprs/unroll-reduction.js';
import { REWRITING } from '../funcs/on-device.js';
import { type Chunks, planChunks } from './chunks.js';
import { FuncWriter } from './func-writer.js';
import { mayRegroup, updateByRows, withRowsApart } from './row-reductions.js';

/** Rows that cannot be longer than this are left whole. */
export const MAX_WHOLE_ROW = 64;
/** A few long rows get this many chunks, if the machine has the lanes. */
const CHUNKS_OF_FEW_ROWS = 1024;
const MAX_PARTIAL_RESULTS = 2 ** 24;
/** The most results of chunks that one lane adds up at each level. */
const MAX_FAN_IN = 16;

export interface Cutting {
  /** A reduction over fewer rows is left whole. */
  readonly minRows: number;
  /** Fewer chunks make the tables cheaper, and the heads longer. */
  readonly rowsAChunk: number;
}

/** `lanes` is how many points the machine computes at once. */
export function balanceRows(
  pipeline: ScheduledPipeline,
  lanes: number,
  exprs: Simplifier,
  cutting: Cutting = { minRows: 1, rowsAChunk: 1 },
): ScheduledPipeline {
  if (!pipeline.funcs.some(hasDynamicLoops)) return pipeline;
  const balancer = new Balancer(lanes, cutting, exprs);
  // What exists only inside another Func's loops cannot be read by the Funcs that are added.
  const nested = new Set<string>();
  for (const func of pipeline.funcs) {
    workOn(REWRITING, func);
    const isTied = func.placement?.kind === 'at' || [...calleesOf(func)].some((name) => nested.has(name));
    if (isTied && func.placement?.kind !== 'root') nested.add(func.name);
    // A schedule that stages has counted on the room for its own arrays alone.
    const stages = func.stages.some((stage) => stage?.staging);
    balancer.funcs.push(isTied || stages || isOnHost(func) || !hasDynamicLoops(func) ? func : balancer.balance(func));
  }
  return { ...pipeline, funcs: balancer.funcs };
}

class Balancer {
  readonly funcs: ScheduledFunc[] = [];
  private serial = 0;
  /** The read that stands for each inner reduction of the Func in hand. */
  private readonly stored = new Map<Expr, Expr>();
  /** Reductions over the same rows share their tables. */
  private readonly plans = new Map<Expr, Map<string, Chunks>>();

  constructor(
    private readonly lanes: number,
    private readonly cutting: Cutting,
    private readonly exprs: Simplifier,
  ) {}

  balance(func: ScheduledFunc): ScheduledFunc {
    const dims = dimsOf(func);
    this.stored.clear();
    const updates = func.updates.map((written, at) => {
      const byRows = func.stages[at + 1] ? undefined : updateByRows(func, written, this.exprs);
      // The count of a point that a condition skips could be anything, unless it holds that condition.
      if (!byRows && written.domain.where.length > 0) return written;
      const update = byRows ?? written;
      return { ...update, value: this.rewriter(func, [...update.domain.vars, ...dims])(update.value) };
    });
    return { ...func, value: this.rewriter(func, dims)(func.value), updates };
  }

  /** `around` are the loops that run the expressions at every point. */
  private rewriter(func: ScheduledFunc, around: readonly RVar[]): (expr: Expr) => Expr {
    const done = new Map<Expr, Expr>();
    const rewrite = (original: Expr): Expr =>
      getOrInsert(done, original, () => {
        const expr = original.kind === 'reduce' ? withRowsApart(original, this.exprs) : original;
        if (expr.kind !== 'reduce') return this.exprs.node({ ...expr, args: expr.args.map(rewrite) });
        if (expr.args.length > 1) {
          const lifted = isDynamic(expr) ? this.withInvariantsStored(func, expr, around, rewrite) : expr;
          return this.cut(func, lifted, around) ?? (lifted === expr ? original : lifted);
        }
        return this.exprs.node({ ...expr, args: [this.rewriter(func, [...expr.vars, ...around])(expr.args[0])] });
      });
    return rewrite;
  }

  /** A reduction inside a row's loop that the loop does not change, as `argmin` has, gets a Func of its own. */
  private withInvariantsStored(
    func: ScheduledFunc,
    reduce: Reduce,
    around: readonly RVar[],
    rewrite: (expr: Expr) => Expr,
  ): Reduce {
    const { exprs } = this;
    const store = exprs.outsideIn((inner) => {
      if (inner.kind !== 'reduce' || callsIn([inner]).some(({ name }) => name === func.name)) return inner;
      const dims = dimsReadBy(inner, around);
      if (dims.length < freeVariables(inner).size || pointsIn(dims) > MAX_PARTIAL_RESULTS) return inner;
      return getOrInsert(this.stored, inner, () => {
        const value = rewrite(inner);
        const writer = new FuncWriter(func, inner.span, this.funcs, () => ++this.serial, exprs);
        return writer.define('inner', dims, value)(dims.map((dim) => writer.variable(dim)));
      });
    });
    const args = reduce.args.map(store);
    return args.every((arg, at) => arg === reduce.args[at]) ? reduce : { ...reduce, args };
  }

  private cut(func: ScheduledFunc, reduce: Reduce, around: readonly RVar[]): Expr | undefined {
    const { exprs } = this;
    const loop = reduce.vars[reduce.vars.length - 1];
    const [term, bound, ...where] = reduce.args;
    if (!loop.isDynamic || loop.extent <= MAX_WHOLE_ROW || !mayRegroup(reduce)) return undefined;
    const count = bound.args[1];
    if (!readsData(count) || callsIn([reduce]).some(({ name }) => name === func.name)) return undefined;
    const free = around.filter(({ name }) => freeVariables(reduce).has(name));
    const rowDims = free.filter(({ name }) => freeVariables(count).has(name));
    const others = free.filter((dim) => !rowDims.includes(dim));
    const [rows, width] = [pointsIn(rowDims), pointsIn(others)];
    const chunkCount = Math.max(
      Math.ceil(rows / this.cutting.rowsAChunk),
      Math.ceil(Math.min(this.lanes, CHUNKS_OF_FEW_ROWS) / width),
    );
    const isWorthIt =
      rows >= this.cutting.minRows && width > 0 && chunkCount > 1 && chunkCount * width <= MAX_PARTIAL_RESULTS;
    if (!isWorthIt || free.some(({ isDynamic }) => isDynamic)) return undefined;

    const writer = new FuncWriter(func, count.span, this.funcs, () => ++this.serial, exprs);
    const inRow = (row: Expr): [string, Expr][] => writer.pointAt(rowDims, row);
    const lengthOf = (row: Expr): Expr => exprs.substituter(new Map(inRow(row)))(count);
    const plans = getOrInsert(this.plans, lengthOf(exprs.variable('row', count.span)), () => new Map<string, Chunks>());
    const chunks = getOrInsert(plans, `${rows} ${chunkCount}`, () =>
      planChunks(lengthOf, rows, chunkCount, writer, exprs),
    );
    const upTo = (trips: Expr, change = (expr: Expr): Expr => expr): Expr => {
      const args = [change(term), exprs.op('lt', bound.args[0], trips), ...where.map(change)];
      return exprs.node(withOwnNames({ ...reduce, args }, `chunk${++this.serial}`, exprs));
    };

    const own = others.map((dim) => ({ ...dim, name: writer.dimension('x', dim.extent).name }));
    const chunkDim = writer.dimension('chunk', chunkCount);
    const chunk = chunks.at(writer.variable(chunkDim));
    const inChunk = exprs.substituter(
      new Map([
        ...inRow(chunk.row),
        ...others.map(({ name }, dim): [string, Expr] => [name, writer.variable(own[dim])]),
        [loop.name, exprs.op('add', chunk.start, bound.args[0])],
      ]),
    );
    let parts = writer.define('part', [chunkDim, ...own], upTo(chunk.terms, inChunk));

    // Each level leaves, in every `fanIn`th result of a row that the last one left, the total of that many.
    const levels = Math.ceil(Math.log(chunkCount) / Math.log(MAX_FAN_IN));
    const fanIn = Math.ceil(chunkCount ** (1 / levels));
    let stride = 1;
    const gather = (first: Expr, available: Expr, at: readonly RVar[]): Expr => {
      const rvar = { ...writer.dimension('r', fanIn), isDynamic: true };
      const r = writer.variable(rvar);
      const index = exprs.clamp(exprs.op('add', first, exprs.op('mul', r, stride)), 0, chunkCount - 1);
      const trips = exprs.op('min', exprs.op('div', exprs.op('add', available, stride - 1), stride), fanIn);
      const args = [parts([index, ...at.map((dim) => writer.variable(dim))]), exprs.op('lt', r, trips)];
      return exprs.node({ kind: 'reduce', op: reduce.op, type: reduce.type, vars: [rvar], args, span: reduce.span });
    };
    for (; stride * fanIn < chunkCount; stride *= fanIn) {
      const leads = exprs.op('eq', exprs.op('mod', chunk.rank, stride * fanIn), 0);
      const total = gather(exprs.op('add', chunk.first, chunk.rank), exprs.op('select', leads, chunk.left, 0), own);
      parts = writer.define('part', [chunkDim, ...own], total);
    }
    const places = rowDims.map((dim, at): [Expr, number] => [
      exprs.op('sub', writer.variable(dim), dim.min),
      pointsIn(rowDims.slice(0, at)),
    ]);
    const row = exprs.sum(places, 0, count.span);
    const { first, count: available } = chunks.ofRow(row);
    return exprs.op(reduce.op, upTo(chunks.head(row)), gather(first, available, others));
  }
}
