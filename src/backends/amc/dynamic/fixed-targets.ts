/**
 * A dynamic reduction into elements that its RVars do not choose becomes an inline one, which needs no private copies.
 *
 *   f(x, step) += a(x, r), r < n   →   f(x, step) += sum(a(x, r), r < n), where step is within f
 */
import { isDynamic } from '../../../ir/domain.js';
import type { Update } from '../../../ir/pipeline.js';
import { type ScheduledFunc, variableRanges } from '../../../ir/scheduled.js';
import { readsAnyOf } from '../../../ir/traverse.js';
import { IntervalAnalysis } from '../../../passes/analysis/intervals.js';
import { contains } from '../../../passes/analysis/ranges.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { withoutDomain } from '../../../passes/funcs/fold-updates.js';

export function inlineFixedTargets(func: ScheduledFunc, exprs: Simplifier): ScheduledFunc {
  const inlined = (update: Update): Update => {
    const names = new Set(update.domain.vars.map(({ name }) => name));
    if (!isDynamic(update.domain) || update.args.some((arg) => readsAnyOf(arg, names))) return update;
    const whole = withoutDomain(func, update, exprs);
    if (whole === update) return update;
    // If the domain has no points, the element may lie outside the Func.
    const analysis = new IntervalAnalysis(variableRanges(func));
    const where = update.args.flatMap((arg, dim) => {
      const { min, max } = func.region[dim];
      return contains({ min, max }, analysis.of(arg)) ? [] : exprs.op('eq', exprs.clamp(arg, min, max), arg);
    });
    return { ...whole, domain: { vars: [], where } };
  };
  return { ...func, updates: func.updates.map(inlined) };
}
