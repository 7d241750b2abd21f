import type { Expr } from '../ir/expr.js';
import type { Func } from '../ir/pipeline.js';
import { mapFuncExprs } from '../ir/scheduled.js';
import type { Simplifier } from './simplify.js';

/** `consumer` with each call of the pure Func `producer` replaced by its definition. */
export function inlineInto<F extends Func>(consumer: F, producer: Func, exprs: Simplifier): F {
  const expand = (expr: Expr): Expr => {
    if (expr.kind !== 'call' || expr.name !== producer.name) return expr;
    return exprs.substituter(new Map(producer.vars.map((name, dim) => [name, expr.args[dim]])))(producer.value);
  };
  return mapFuncExprs(consumer, exprs.rewriter(expand));
}
