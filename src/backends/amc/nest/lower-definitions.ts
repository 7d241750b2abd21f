/** A Func's definitions as nests. */
import { dimsOf, intervalOf, pointsIn } from '../../../ir/dimensions.js';
import { isDynamic } from '../../../ir/domain.js';
import { type Expr, isOp, type RVar } from '../../../ir/expr.js';
import { linearForm } from '../../../ir/linear.js';
import { updateExprs } from '../../../ir/pipeline.js';
import { independentRVars } from '../../../ir/reduction.js';
import { definitionsOf, mapUpdateExprs, pureDimensions, type ScheduledFunc } from '../../../ir/scheduled.js';
import { readsData, visit } from '../../../ir/traverse.js';
import { keptRangeOf } from '../../../passes/analysis/ranges.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { keepsArray } from '../../../passes/funcs/assign-states.js';
import { freeRVars } from '../dynamic/free-order.js';
import { withoutParamClamps } from '../dynamic/param-clamps.js';
import { dynamicDomainsIn } from '../dynamic/trips.js';
import { widened } from '../dynamic/widen.js';

import { analysisOf, mapNest, type Nest, rootsOf } from './nests.js';

export function nestsOf(func: ScheduledFunc, lanes: number, exprs: Simplifier): Nest[] {
  const dims = dimsOf(func);
  return definitionsOf(func).flatMap((written, at) => {
    if (at === 0 && keepsArray(func)) return [];
    const hasLoops = isDynamic(written.domain) || dynamicDomainsIn(updateExprs(written)).length > 0;
    const definition = hasLoops ? mapUpdateExprs(written, withoutParamClamps(exprs)) : written;
    const { args, value, domain, span } = definition;
    const free = isDynamic(domain) ? freeRVars(func, definition, exprs) : independentRVars(func, definition);
    const isParallel = ({ name, isDynamic }: RVar): boolean => free.has(name) && !isDynamic;
    const nest: Nest = {
      array: func.name,
      parallel: [...domain.vars.filter(isParallel), ...pureDimensions(func, definition).map((dim) => dims[dim])],
      serial: domain.vars.filter((rvar) => !isParallel(rvar)),
      index: args.map(exprs.simplify),
      value,
      where: domain.where,
      isUpdate: at > 0,
      schedule: func.stages[at],
      span,
    };
    return pointsIn([...nest.parallel, ...nest.serial]) === 0
      ? []
      : splitAtEdges(widened(nest, free, lanes, exprs)).map((part) => withoutIdleClamps(part, exprs));
  });
}

const isMinOrMax = (expr: Expr): boolean => isOp(expr, 'min') || isOp(expr, 'max');

/** The edges' two kernels pay only in a large nest. */
const MIN_TO_SPLIT = { points: 2 ** 15, width: 96 };

/** A clamp along a vector makes a gather of its load, so the interior, where no clamp acts, gets a kernel of its own. */
function splitAtEdges(nest: Nest): Nest[] {
  const at = nest.parallel.findIndex(({ extent }) => extent >= MIN_TO_SPLIT.width);
  if (at < 0 || pointsIn(nest.parallel) < MIN_TO_SPLIT.points) return [nest];
  const dim = nest.parallel[at];
  const whole = intervalOf(dim);
  const atOrigin = analysisOf({ ...nest, parallel: nest.parallel.with(at, { ...dim, min: 0, extent: 1 }) });
  let { min, max } = whole;
  visit(rootsOf(nest), (expr) => {
    const kept = keptRangeOf(expr);
    if (!kept || isOp(expr, 'mod') || readsData(expr)) return;
    const [arg] = expr.args;
    const inner = isMinOrMax(expr) && isMinOrMax(arg) ? arg.args[0] : arg;
    const factor = linearForm(inner).terms.find(({ atom }) => atom.kind === 'var' && atom.name === dim.name)?.factor;
    if (!factor || factor < 0) return;
    const rest = atOrigin.of(inner);
    min = Math.max(min, Math.ceil((kept.min - rest.min) / factor));
    max = Math.min(max, Math.floor((kept.max - rest.max) / factor));
  });
  if (2 * (max - min + 1) < dim.extent) return [nest];
  const ranges = [
    [min, max],
    [whole.min, min - 1],
    [max + 1, whole.max],
  ].filter(([from, to]) => from <= to);
  return ranges.map(([from, to], part) => ({
    ...nest,
    parallel: nest.parallel.with(at, { ...dim, min: from + 0, extent: to - from + 1 }),
    schedule: part === 0 ? nest.schedule : undefined,
  }));
}

function withoutIdleClamps(nest: Nest, exprs: Simplifier): Nest {
  const analysis = analysisOf(nest);
  const simplified = exprs.rewriter((expr) => {
    if (expr.kind !== 'boundary' && !(expr.type === 'i32' && isMinOrMax(expr))) return expr;
    const [a, b] = expr.args.map((arg) => analysis.of(arg));
    if (expr.kind === 'boundary') return a.min >= 0 && a.max < expr.extent ? expr.args[0] : expr;
    if (a.max > b.min && b.max > a.min) return expr;
    const lesser = a.max <= b.min ? 0 : 1;
    return expr.args[isOp(expr, 'min') ? lesser : 1 - lesser];
  });
  return mapNest(nest, simplified);
}
