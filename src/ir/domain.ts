/**
 * Domains whose bounds are data. A _dynamic_ RVar counts from 0, and the first condition of its domain that reads it is
 * `rvar < count`. So the domain means what any other does, and a pass that only rewrites expressions need not know. Code
 * runs the loop for `count` trips, and nothing may cut, unroll or distribute it by its `extent`, which is only a limit.
 *
 *   RDom j(p(i), n(i)); sum(a(j))   is   sum(a(p(i) + j) for j in [0, …) where j < n(i))
 */
import { invariant, present } from '../support/invariant.js';
import { type Expr, isOp, type RDom, type Reduce, type RVar } from './expr.js';
import { guardOrder } from './guard-order.js';
import { type Func, funcExprs } from './pipeline.js';
import { freeVariables, reductionsIn } from './traverse.js';

/** The extent of a dynamic RVar of which nothing more is known. */
export const MAX_TRIPS = 2 ** 31 - 1;

export const domainOf = ({ vars, args }: Reduce): RDom => ({ vars, where: args.slice(1) });

export const isDynamic = ({ vars }: { readonly vars: readonly RVar[] }): boolean => vars.some((rvar) => rvar.isDynamic);

export const hasDynamicLoops = (func: Func): boolean =>
  func.updates.some(({ domain }) => isDynamic(domain)) || reductionsIn(funcExprs(func)).some(isDynamic);

/** The condition `rvar < count` of a dynamic RVar. */
export function boundOf({ name }: RVar, where: readonly Expr[]): Expr {
  const bound = present(
    where.find((condition) => freeVariables(condition).has(name)),
    `the bound of ${name}`,
  );
  invariant(isOp(bound, 'lt') && bound.args[0].kind === 'var', `the first condition on ${name} is not its bound`);
  return bound;
}

export type Level =
  /** A dynamic loop has a `bound`, whose second operand is the number of its trips. That may be under 1. */
  | { readonly kind: 'loop'; readonly rvar: RVar; readonly bound?: Expr }
  | { readonly kind: 'guard'; readonly condition: Expr };

/** The loops and tests of a domain, outermost first. The conditions before a bound skip its whole loop. */
export function levelsOf({ vars, where }: RDom): Level[] {
  const guards = (conditions: readonly Expr[]): Level[] =>
    guardOrder(conditions).map((condition) => ({ kind: 'guard', condition }));
  let tested = 0;
  const loops = vars.toReversed().flatMap((rvar): Level | Level[] => {
    if (!rvar.isDynamic) return { kind: 'loop', rvar };
    const bound = boundOf(rvar, where);
    const before = where.slice(tested, where.indexOf(bound));
    tested += before.length + 1;
    return [...guards(before), { kind: 'loop', rvar, bound }];
  });
  return [...loops, ...guards(where.slice(tested))];
}
