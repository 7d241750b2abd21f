/** Splits a reduction with dynamic loops into partial results. Each takes its share of the trips that the data ask for. */
import { domainOf } from '../../../ir/domain.js';
import type { Expr, RDom, Reduce, RVar } from '../../../ir/expr.js';
import { freeVariables } from '../../../ir/traverse.js';
import { VECTOR_LENGTH } from '../../../isa/amc/instructions.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { BLOCK_TRIPS } from './blocks.js';
import { contiguous, interleaved, type Strips } from './strip-mine.js';
import { countOf, isRowLength } from './trips.js';

/** Nothing if it cannot be long. `share` is the partial result at a point of `partials`. */
export function splitDynamic(
  reduce: Reduce,
  max: { readonly elements: number; readonly lanes: number },
  prefix: string,
  exprs: Simplifier,
): { partials: RVar[]; share: Expr } | undefined {
  const { span } = reduce;
  let [term] = reduce.args;
  let domain: RDom = domainOf(reduce);
  const partials: RVar[] = [];
  const take = (part: RVar, strips: Strips): void => {
    partials.push(part);
    [domain, term] = [strips.domain, strips.rewrite(term)];
  };
  // Sparse rows are in chunks already.
  const isLong = (rvar: RVar): boolean =>
    rvar.extent >= 2 * VECTOR_LENGTH && !(rvar.isDynamic && isRowLength(countOf(rvar, domain.where)));

  const inner = domain.vars.findIndex(isLong);
  if (inner >= 0 && max.elements > 1) {
    const part = { name: `${prefix}.element`, min: 0, extent: max.elements };
    take(part, interleaved(domain, inner, part, span, exprs));
  }
  const outer = domain.vars.findLastIndex(isLong);
  if (outer >= 0 && max.lanes > 1) {
    const { extent, isDynamic } = domain.vars[outer];
    // Blocks that differ from point to point would make gathers of the loads.
    const isUniform = isDynamic && freeVariables(countOf(domain.vars[outer], domain.where)).size === 0;
    const lanes = Math.min(max.lanes, Math.floor(extent / (isDynamic ? BLOCK_TRIPS.other : 1)));
    const part = { name: `${prefix}.lane`, min: 0, extent: lanes };
    take(
      part,
      isUniform
        ? contiguous(domain, outer, part, BLOCK_TRIPS.other, span, exprs)
        : interleaved(domain, outer, part, span, exprs),
    );
  }
  if (partials.length === 0) return undefined;
  return { partials, share: exprs.node({ ...reduce, vars: domain.vars, args: [term, ...domain.where] }) };
}
