/**
 * Splits a nest whose code outgrows the buffer: a first nest stores a part of its expression, and a second reads it.
 *
 *   f(x) = p(x) + q(x), both long   →   f.part1(x) = p(x); f(x) = f.part1(x) + q(x)
 */
import { dimsReadBy } from '../../../ir/dimensions.js';
import type { Expr } from '../../../ir/expr.js';
import { readersOf, readsAnyOf, visit } from '../../../ir/traverse.js';
import { COST, spend } from '../../../ir/work-limit.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { minBy } from '../../../support/collections.js';
import { mapNest, type Nest, rootsOf, variablesOf } from './nests.js';

const MAX_CANDIDATES = 96;

/** Its operations and loads, leaving out what only `stored` needs. */
export function nodesIn(roots: readonly Expr[], stored?: Expr): number {
  const seen = new Set<Expr>();
  const walk = (expr: Expr): void => {
    if (seen.has(expr) || (expr.args.length === 0 && expr.kind !== 'call')) return;
    seen.add(expr);
    spend(COST.visit);
    if (expr !== stored) expr.args.forEach(walk);
  };
  roots.forEach(walk);
  return seen.size;
}

/** None if no cut makes both halves smaller. */
export function splitNest(nest: Nest, array: string, exprs: Simplifier): [Nest, Nest] | undefined {
  const roots = rootsOf(nest);
  const readers = readersOf(nest.array, roots);
  // A part is stored for every point, which a dynamic loop does not know.
  const dynamic = new Set(variablesOf(nest).flatMap(({ name, isDynamic }) => (isDynamic ? name : [])));
  const all: Expr[] = [];
  visit(roots, (expr) => {
    if (!readers.has(expr) && expr.args.length > 0 && !readsAnyOf(expr, dynamic)) all.push(expr);
  });
  const variables = [...new Map(variablesOf(nest).map((dim) => [dim.name, dim])).values()];
  const largerHalf = (part: Expr): number => Math.max(nodesIn([part]), nodesIn(roots, part));
  const every = Math.ceil(all.length / MAX_CANDIDATES);
  const candidates = all.filter((_, at) => at % every === 0);
  const part = candidates.length > 0 ? minBy(candidates, largerHalf) : undefined;
  if (!part || largerHalf(part) >= nodesIn(roots)) return undefined;

  const { span } = part;
  const parallel = dimsReadBy(part, variables);
  const index = parallel.map(({ name }) => exprs.variable(name, span));
  const read = exprs.call(array, part.type, index, span);
  const replace = exprs.rewriter((expr) => (expr === part ? read : expr));
  return [
    { array, parallel, serial: [], index, value: part, where: [], isUpdate: false, span },
    mapNest(nest, replace),
  ];
}
