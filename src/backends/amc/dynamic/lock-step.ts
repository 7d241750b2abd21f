/**
 * The elements of a vector, and the unrolled copies, share their loops. So a dynamic loop runs for the longest count
 * among them, and its bound becomes a mask. A count is 0 wherever a condition before it fails.
 *
 *   g(x), j < n(x)   →   the most of c = select(g(x), n(x), 0) as the trips, and j < c as the mask
 */
import { boundOf, isDynamic } from '../../../ir/domain.js';
import type { Expr, RDom, RVar } from '../../../ir/expr.js';
import { freeVariables } from '../../../ir/traverse.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { getOrInsert } from '../../../support/collections.js';
import type { Nest } from '../nest/nests.js';
import { isVector } from '../vector/addresses.js';

export interface Counted extends RVar {
  /** Of a dynamic loop. It may differ between the elements. */
  readonly count?: Expr;
}

const where = (conditions: readonly Expr[], count: Expr, exprs: Simplifier): Expr =>
  conditions.length > 0 ? exprs.op('select', exprs.chain('and', conditions), count, 0) : count;

/** Takes the conditions of each copy, and gives those that are left to mask it. */
export function inLockStep(
  vars: readonly RVar[],
  conditions: readonly (readonly Expr[])[],
  exprs: Simplifier,
): { loops: Counted[]; masks: readonly (readonly Expr[])[] } {
  let masks = conditions;
  const counted = (rvar: RVar): Counted => {
    const copies = masks.map((own) => {
      const bound = boundOf(rvar, own);
      const at = own.indexOf(bound);
      return { counter: bound.args[0], count: where(own.slice(0, at), bound.args[1], exprs), rest: own.slice(at + 1) };
    });
    const counts = [...new Set(copies.map(({ count }) => count))];
    const isExact = counts.length === 1 && !isVector(counts[0]);
    masks = copies.map(({ counter, count, rest }) => (isExact ? rest : [exprs.op('lt', counter, count), ...rest]));
    return { ...rvar, count: exprs.chain('max', counts) };
  };
  const loops = vars.toReversed().map((rvar) => (rvar.isDynamic ? counted(rvar) : rvar));
  return { loops: loops.reverse(), masks };
}

/** A masked point may have any count. So the count of an inner reduction takes in the conditions around it. */
export function withGuardedCounts(nest: Nest, exprs: Simplifier): Nest {
  const inDomain = (conditions: RDom['where'], around: readonly Expr[]) => {
    const guarded: Expr[] = [];
    for (const condition of conditions) guarded.push(rewriterUnder([...around, ...guarded])(condition));
    return { guarded, rewrite: rewriterUnder([...around, ...guarded]) };
  };
  function rewriterUnder(around: readonly Expr[]): (expr: Expr) => Expr {
    const done = new Map<Expr, Expr>();
    const rewriteNode = (expr: Expr): Expr => {
      if (expr.kind !== 'reduce') return exprs.node({ ...expr, args: expr.args.map(rewrite) });
      // Any other condition would keep the reduction inside a loop that it does not depend on.
      const free = freeVariables(expr);
      const relevant = around.filter((condition) => [...freeVariables(condition)].every((name) => free.has(name)));
      const [term, ...own] = expr.args;
      const inner = inDomain(own, relevant);
      // Those around it are rewritten already, and may hold this very reduction.
      return exprs.node({
        ...expr,
        args: [inner.rewrite(term), ...(isDynamic(expr) ? relevant : []), ...inner.guarded],
      });
    };
    const rewrite = (expr: Expr): Expr => getOrInsert(done, expr, () => rewriteNode(expr));
    return rewrite;
  }
  const { guarded, rewrite } = inDomain(nest.where, []);
  return { ...nest, where: guarded, index: nest.index.map(rewrite), value: rewrite(nest.value) };
}
