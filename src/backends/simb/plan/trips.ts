/** What the planning passes need to know of domains whose bounds are data. */
import type { RVar } from '../../../ir/expr.js';
import { productOf } from '../../../support/integers.js';

/** For cost models: our guess at the trips of a loop whose count is data. */
const USUAL_TRIPS = 8;

export const guessedTrips = (limit: number): number => Math.min(limit, USUAL_TRIPS);

export const expectedExtent = ({ extent, isDynamic }: RVar): number => (isDynamic ? guessedTrips(extent) : extent);

export const expectedPoints = (vars: readonly RVar[]): number => productOf(vars.map(expectedExtent));

/** The RVars outside every dynamic one. Only their loops can be cut, moved or spread. */
export const outerRVars = (vars: readonly RVar[]): RVar[] =>
  vars.slice(vars.findLastIndex(({ isDynamic }) => isDynamic) + 1);
