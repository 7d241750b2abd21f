/**
 * Reductions with too few results to fill the machine. Lanes and elements gather partial results in a Func of their
 * own, and a further reduction, treated likewise, combines those.
 *
 *   f() = sum(a(r))   →   f.partial(element, lane) = the sum of its share of a; f() = sum(f.partial(element, lane))
 */
import { boxOf, dimsOf, dimsReadBy, pointsIn } from '../../../ir/dimensions.js';
import { isDynamic } from '../../../ir/domain.js';
import type { Expr, Reduce, RVar } from '../../../ir/expr.js';
import { type Update, volumeOf } from '../../../ir/pipeline.js';
import { identityOf } from '../../../ir/reduce-identity.js';
import { independentRVars, reductionOf } from '../../../ir/reduction.js';
import { isOnHost, pureDimensions, type ScheduledFunc, type ScheduledPipeline } from '../../../ir/scheduled.js';
import { callsIn } from '../../../ir/traverse.js';
import { workOn } from '../../../ir/work-limit.js';
import { VECTOR_LENGTH } from '../../../isa/amc/instructions.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { withOwnNames } from '../../../passes/exprs/unroll-reduction.js';
import { hasInlineForm } from '../../../passes/funcs/fold-updates.js';
import { REWRITING } from '../../../passes/funcs/on-device.js';
import { accumulate, type ReductionSplit, splitReduction } from '../../../passes/funcs/split-reduction.js';
import { mayRegroup } from '../../../passes/sparse/row-reductions.js';
import { getOrInsert } from '../../../support/collections.js';
import { splitDynamic } from '../dynamic/spread.js';

/** A reduction that this many points share is computed once, by a kernel before them. */
const WORTH_SHARING = 4;
export const MAX_PRIVATE_ELEMENTS = 2 ** 24;
/** Private elements for each point of an update, so that filling and combining them does not outweigh it. */
const ELEMENTS_A_POINT = 16;

export function spreadReductions(pipeline: ScheduledPipeline, lanes: number, exprs: Simplifier): ScheduledPipeline {
  const funcs: ScheduledFunc[] = [];
  let serial = 0;

  function add(func: ScheduledFunc): void {
    if (isOnHost(func)) return void funcs.push(func);
    const spread = spreader(func);
    const value = spread(func.value);
    const parts = func.updates.flatMap((update, at) =>
      privatised(func, update).map((part) => ({
        update: part.domain.vars.length === 0 ? { ...part, value: spread(part.value) } : part,
        stage: part === update ? func.stages[at + 1] : undefined,
      })),
    );
    const stages = [func.stages[0], ...parts.map(({ stage }) => stage)];
    funcs.push({ ...func, value, updates: parts.map(({ update }) => update), stages });
  }

  /** How many partial results fill what `results` leave of the machine. */
  function roomBeside(results: number) {
    const elements = results < VECTOR_LENGTH / 2 ? VECTOR_LENGTH : 1;
    const spare = Math.floor(lanes / Math.ceil((results * elements) / VECTOR_LENGTH));
    return { elements, lanes: spare, vectorLength: VECTOR_LENGTH };
  }

  function splitOf(reduce: Reduce, results: number) {
    const [room, prefix] = [roomBeside(results), `p${++serial}`];
    if (isDynamic(reduce)) {
      const split = splitDynamic(reduce, room, prefix, exprs);
      return split && { ...split, rests: [] };
    }
    const split = splitReduction(reduce.vars, room, prefix, reduce.span, exprs);
    return (
      split && { ...split, share: exprs.node({ ...reduce, vars: split.vars, args: reduce.args.map(split.rewrite) }) }
    );
  }

  function spreader(func: ScheduledFunc): (expr: Expr) => Expr {
    const done = new Map<Expr, Expr>();
    const spreadReduction = (reduce: Reduce): Expr => {
      if (callsIn([reduce]).some(({ name }) => name === func.name)) return reduce;
      const dims = dimsReadBy(reduce, dimsOf(func));
      if (volumeOf(func.region) >= WORTH_SHARING * pointsIn(dims)) {
        const shared = funcOf(func, dims, reduce);
        add(shared);
        return read(shared);
      }
      const split = mayRegroup(reduce) && splitOf(reduce, pointsIn(dims));
      if (!split) return reduce;
      const partial = funcOf(func, [...split.partials, ...dims], split.share);
      funcs.push(partial);
      const parts = [combined(reduce, split, partial), ...split.rests.map((vars) => over(reduce, vars))];
      return exprs.chain(reduce.op, parts.map(spread));
    };
    const spread = (expr: Expr): Expr =>
      getOrInsert(done, expr, () =>
        expr.kind === 'reduce' ? spreadReduction(expr) : exprs.node({ ...expr, args: expr.args.map(spread) }),
      );
    return spread;
  }

  /** A histogram and its like: each partial result is a whole copy of the Func. */
  function privatised(func: ScheduledFunc, update: Update): Update[] {
    const { domain, span } = update;
    const reduction = domain.vars.length > 0 && !isDynamic(domain) ? reductionOf(func, update) : undefined;
    if (!hasInlineForm(reduction) || independentRVars(func, update).size === domain.vars.length) return [update];
    const dims = dimsOf(func);
    const results = pointsIn(pureDimensions(func, update).map((dim) => dims[dim]));
    const budget = ELEMENTS_A_POINT * results * pointsIn(domain.vars);
    const copies = Math.floor(Math.min(MAX_PRIVATE_ELEMENTS, budget) / pointsIn(dims));
    const room = roomBeside(results);
    const elements = Math.max(1, Math.min(room.elements, copies));
    const max = { ...room, elements, lanes: Math.min(room.lanes, Math.floor(copies / elements)) };
    const split = splitReduction(domain.vars, max, `p${++serial}`, span, exprs);
    if (!split) return [update];

    const { op, term } = reduction;
    const start = identityOf(op, func.type);
    const empty = funcOf(func, [...split.partials, ...dims], exprs.constant(func.type, start, span));
    const args = [...split.partials.map(({ name }) => exprs.variable(name, span)), ...update.args.map(split.rewrite)];
    const own = { op, term: split.rewrite(term) };
    const share = { args, domain: { vars: split.vars, where: domain.where.map(split.rewrite) }, span };
    const { updates } = accumulate({ ...empty, span }, start, own, share, exprs);
    funcs.push({ ...empty, updates, stages: [undefined, undefined] });

    const old = read(func);
    const total = combined({ kind: 'reduce', op, type: func.type, vars: [], args: [], span }, split, empty);
    return [
      { args: old.args, value: exprs.op(op, old, total), domain: { vars: [], where: [] }, span },
      ...split.rests.flatMap((vars) => privatised(func, { ...update, domain: { ...domain, vars } })),
    ];
  }

  function combined(like: Reduce, split: Pick<ReductionSplit, 'partials'>, partial: ScheduledFunc): Expr {
    return over({ ...like, args: [read(partial)] }, split.partials);
  }

  /** With fresh names, since a name stands for one range. */
  function over(reduce: Reduce, vars: readonly RVar[]): Expr {
    return exprs.node(withOwnNames({ ...reduce, vars }, `p${++serial}`, exprs));
  }

  function funcOf({ name, origin }: ScheduledFunc, dims: readonly RVar[], value: Expr): ScheduledFunc {
    const { type, span } = value;
    const vars = dims.map((dim) => dim.name);
    const partial = `${name}.partial${++serial}`;
    return { name: partial, type, vars, value, updates: [], span, region: boxOf(dims), origin, stages: [undefined] };
  }

  function read({ name, type, vars, span }: ScheduledFunc): Expr {
    return exprs.call(name, type, vars, span);
  }

  for (const func of pipeline.funcs) {
    workOn(REWRITING, func);
    add(func);
  }
  return { ...pipeline, funcs };
}
