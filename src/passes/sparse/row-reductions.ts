/**
 * Makes each dynamic loop of a reduction an inline reduction of its own, whose count holds the conditions around it.
 *
 *   f(u) += a(p(u) + e), for u where g(u), for e < n(u)   →   f(u) += sum(a(p(u) + e), e < select(g(u), n(u), 0)), …
 */
import { boundOf, domainOf } from '../../ir/domain.js';
import type { Expr, RDom, Reduce } from '../../ir/expr.js';
import type { Func, Update } from '../../ir/pipeline.js';
import { reductionOf } from '../../ir/reduction.js';
import { readsAnyOf, readsData } from '../../ir/traverse.js';
import { isFloat } from '../../support/scalar-type.js';
import type { Simplifier } from '../exprs/simplify.js';
import { hasInlineForm } from '../funcs/fold-updates.js';

export const mayRegroup = ({ op, type }: Pick<Reduce, 'op' | 'type'>): boolean => op !== 'mul' || !isFloat(type);

/** The static loops around the outermost dynamic one, and that with all inside it. Nothing unless its count is data. */
function splitAtRow({ vars, where }: RDom, exprs: Simplifier): { outer: RDom; inner: RDom } | undefined {
  const at = vars.findLastIndex(({ isDynamic }) => isDynamic);
  if (at < 0) return undefined;
  const bound = boundOf(vars[at], where);
  const [counter, count] = bound.args;
  if (!readsData(count)) return undefined;
  const guards = where.slice(0, where.indexOf(bound));
  const guarded = guards.reduceRight((trips, holds) => exprs.op('select', holds, trips, 0), count);
  return {
    outer: { vars: vars.slice(at + 1), where: guards },
    inner: {
      vars: vars.slice(0, at + 1),
      where: [exprs.op('lt', counter, guarded), ...where.slice(guards.length + 1)],
    },
  };
}

/** The same reduction, as one over the static loops around one whose outermost loop is dynamic. */
export function withRowsApart(reduce: Reduce, exprs: Simplifier): Expr {
  const split = mayRegroup(reduce) && splitAtRow(domainOf(reduce), exprs);
  if (!split) return reduce;
  const row = exprs.node({ ...reduce, vars: split.inner.vars, args: [reduce.args[0], ...split.inner.where] });
  return split.outer.vars.length > 0 ? { ...reduce, vars: split.outer.vars, args: [row] } : row;
}

/** Nothing unless all the terms of a row go to one element. */
export function updateByRows(func: Func, update: Update, exprs: Simplifier): Update | undefined {
  const { args, domain, span } = update;
  const split = splitAtRow(domain, exprs);
  const reduction = split && reductionOf(func, update);
  if (!split || !hasInlineForm(reduction)) return undefined;
  const inner = new Set(split.inner.vars.map(({ name }) => name));
  if (args.some((arg) => readsAnyOf(arg, inner))) return undefined;
  const { op, term } = reduction;
  const { name, type } = func;
  const row = exprs.node({
    kind: 'reduce',
    op,
    type,
    vars: split.inner.vars,
    args: [term, ...split.inner.where],
    span,
  });
  return { args, value: exprs.op(op, exprs.call(name, type, args, span), row), domain: split.outer, span };
}
