/** Guesses at the trips of loops that are counted at run time. They steer choices, and never bound a loop. */
import { boundOf, domainOf, isDynamic } from '../../../ir/domain.js';
import type { Expr, RDom, RVar } from '../../../ir/expr.js';
import { callsIn, freeVariables, reductionsIn } from '../../../ir/traverse.js';
import { productOf } from '../../../support/integers.js';

export const USUAL_TRIPS = 16;

export const usualTrips = ({ extent, isDynamic }: RVar): number =>
  Math.max(0, isDynamic ? Math.min(extent, USUAL_TRIPS) : extent);

export const usualPoints = (vars: readonly RVar[]): number => productOf(vars.map(usualTrips));

export const countOf = (rvar: RVar, where: readonly Expr[]): Expr => boundOf(rvar, where).args[1];

/** It differs from point to point as the data say, like the length of a sparse row. */
export const isRowLength = (count: Expr): boolean => callsIn([count]).some((read) => freeVariables(read).size > 0);

/** All that decides the trips of a domain's loops: their bounds, and the conditions before those. */
export function decidersOf({ vars, where }: RDom): readonly Expr[] {
  const innermost = vars.find(({ isDynamic }) => isDynamic);
  return innermost ? where.slice(0, where.indexOf(boundOf(innermost, where)) + 1) : [];
}

export const dynamicDomainsIn = (roots: readonly Expr[]): RDom[] => reductionsIn(roots).filter(isDynamic).map(domainOf);
