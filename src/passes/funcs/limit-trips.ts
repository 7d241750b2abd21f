/**
 * Gives each dynamic RVar the least extent that its count allows, so that what it indexes has bounds.
 *
 *   sum(a(j) for j from 0 where j < x), x in [0, 99]   →   the same, with j in [0, 98]
 */
import { boundOf, hasDynamicLoops, isDynamic } from '../../ir/domain.js';
import type { Expr, RDom, RVar } from '../../ir/expr.js';
import { mapUpdateExprs, type ScheduledFunc, variableRanges } from '../../ir/scheduled.js';
import { IntervalAnalysis } from '../analysis/intervals.js';
import type { Simplifier } from '../exprs/simplify.js';
import { withOwnNames } from '../exprs/unroll-reduction.js';

export function limitTrips(exprs: Simplifier): (func: ScheduledFunc) => ScheduledFunc {
  let serial = 0;
  return (func) => {
    if (!hasDynamicLoops(func)) return func;
    const ranges = variableRanges(func);
    const limited = ({ vars, where }: RDom): RVar[] => {
      const outermostFirst = vars.toReversed().map((rvar) => {
        if (!rvar.isDynamic) return rvar;
        const { max } = new IntervalAnalysis(ranges).of(boundOf(rvar, where).args[1]);
        const extent = Math.max(0, Math.min(rvar.extent, max));
        ranges.set(rvar.name, { min: 0, max: Math.max(0, extent - 1) });
        return { ...rvar, extent };
      });
      return outermostFirst.reverse();
    };
    const limit = exprs.outsideIn((expr): Expr => {
      if (expr.kind !== 'reduce' || !isDynamic(expr)) return expr;
      const vars = limited({ vars: expr.vars, where: expr.args.slice(1) });
      if (vars.every(({ extent }, at) => extent === expr.vars[at].extent)) return expr;
      // A name stands for one range, and another Func may hold this reduction too.
      const own = withOwnNames({ ...expr, vars }, `limit${++serial}`, exprs);
      for (const { name, extent, min } of own.vars) ranges.set(name, { min, max: min + Math.max(0, extent - 1) });
      return own;
    });
    const updates = func.updates.map((update) => {
      const domain = { ...update.domain, vars: limited(update.domain) };
      return mapUpdateExprs({ ...update, domain }, limit);
    });
    return { ...func, value: limit(func.value), updates };
  };
}
