/** Cuts one loop of a domain in two, without knowing its trips. The part of fixed extent is the caller's to place. */
import { boundOf } from '../../../ir/domain.js';
import type { Expr, RDom, RVar } from '../../../ir/expr.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { roundUp } from '../../../support/integers.js';
import type { Span } from '../../../support/span.js';

export interface Strips {
  /** It has the loop over the steps in place of the one that was cut. */
  readonly domain: RDom;
  readonly rewrite: (expr: Expr) => Expr;
}

/** It does not overflow, and is 0 for a count under 1. */
const dividedUp = (count: Expr, by: number, exprs: Simplifier): Expr =>
  exprs.op('add', exprs.op('div', exprs.op('sub', exprs.op('max', count, 0), 1), by), 1);

/** `r < n` becomes `step < ceil(n / width)`, then `part < n - width × step`, for r = part + width × step. */
export function interleaved({ vars, where }: RDom, at: number, part: RVar, span: Span, exprs: Simplifier): Strips {
  const rvar = vars[at];
  const width = part.extent;
  const steps = { ...rvar, name: `${rvar.name}@${part.name}`, min: 0, extent: Math.ceil(rvar.extent / width) };
  const [own, step] = [part, steps].map(({ name }) => exprs.variable(name, span));
  const start = exprs.op('mul', step, width);
  const rewrite = exprs.substituter(new Map([[rvar.name, exprs.op('add', exprs.op('add', start, own), rvar.min)]]));
  const isBelow = (count: Expr): Expr => exprs.op('lt', own, exprs.op('sub', count, start));
  const conditions = where.map(rewrite);
  if (rvar.isDynamic) {
    const bound = boundOf(rvar, where);
    const count = bound.args[1];
    conditions.splice(where.indexOf(bound), 1, exprs.op('lt', step, dividedUp(count, width, exprs)), isBelow(count));
  } else if (rvar.extent % width > 0) {
    // It may come only after the bounds of the loops around it.
    const outer = vars.slice(at + 1).find(({ isDynamic }) => isDynamic);
    const position = outer ? where.indexOf(boundOf(outer, where)) + 1 : 0;
    conditions.splice(position, 0, isBelow(exprs.int(rvar.extent, span)));
  }
  return { domain: { vars: vars.with(at, steps), where: conditions }, rewrite };
}

/** For a dynamic loop: r = part × share + step, where a share is the least multiple of `unit` that covers its trips. */
export function contiguous(
  { vars, where }: RDom,
  at: number,
  part: RVar,
  unit: number,
  span: Span,
  exprs: Simplifier,
): Strips {
  const rvar = vars[at];
  const bound = boundOf(rvar, where);
  const count = exprs.op('max', bound.args[1], 0);
  const steps = { ...rvar, name: `${rvar.name}@${part.name}`, extent: roundUp(rvar.extent / part.extent, unit) };
  const step = exprs.variable(steps.name, span);
  const share = exprs.op('mul', dividedUp(count, part.extent * unit, exprs), unit);
  const start = exprs.op('mul', exprs.variable(part.name, span), share);
  const rewrite = exprs.substituter(new Map([[rvar.name, exprs.op('add', start, step)]]));
  const own = exprs.op('lt', step, exprs.op('min', share, exprs.op('sub', count, start)));
  const conditions = where.map((condition) => (condition === bound ? own : rewrite(condition)));
  return { domain: { vars: vars.with(at, steps), where: conditions }, rewrite };
}
