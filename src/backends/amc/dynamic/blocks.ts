/**
 * Only a loop of known trips is pipelined. So the innermost dynamic loop of a reduction runs over blocks of trips, in the
 * same order, with the end of the last block masked.
 *
 *   sum(a(x, j), j < n)   →   sum(a(x, 16 × b + k), k in [0, 15], b < ceil(n / 16), where k < n - 16 × b)
 */
import { domainOf } from '../../../ir/domain.js';
import type { Expr } from '../../../ir/expr.js';
import { readsAnyOf, reductionsIn } from '../../../ir/traverse.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { isVector } from '../vector/addresses.js';
import { interleaved } from './strip-mine.js';
import { decidersOf, isRowLength } from './trips.js';

/** Sparse rows are often short: where each element has its own, and where they share one. */
export const BLOCK_TRIPS = { uneven: 2, row: 4, other: 16 };

export const inBlocks = (exprs: Simplifier): ((expr: Expr) => Expr) =>
  exprs.rewriter((expr) => {
    if (expr.kind !== 'reduce' || !expr.vars[0].isDynamic) return expr;
    const whole = domainOf(expr);
    const [rvar] = expr.vars;
    const isInnermost = reductionsIn(expr.args).every((inner) => !readsAnyOf(inner, new Set([rvar.name])));
    const deciders = decidersOf(whole);
    const ofRows = deciders.some(isVector) ? BLOCK_TRIPS.uneven : BLOCK_TRIPS.row;
    const extent = Math.min(rvar.extent, deciders.some(isRowLength) ? ofRows : BLOCK_TRIPS.other);
    if (!isInnermost || extent < 2) return expr;
    // Copies share the loops of one name.
    const block = { name: `${rvar.name}@block${extent}`, min: 0, extent };
    const { domain, rewrite } = interleaved(whole, 0, block, expr.span, exprs);
    return { ...expr, vars: [block, ...domain.vars], args: [rewrite(expr.args[0]), ...domain.where] };
  });
