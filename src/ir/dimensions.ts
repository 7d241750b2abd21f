/** Vars and RVars alike as named ranges. */

import { productOf } from '../support/integers.js';
import type { Expr, RVar } from './expr.js';
import { type Box, extentOf, type Interval } from './pipeline.js';
import { freeVariables } from './traverse.js';

export const dimsOf = ({ vars, region }: { readonly vars: readonly string[]; readonly region: Box }): RVar[] =>
  vars.map((name, dim) => ({ name, min: region[dim].min, extent: extentOf(region[dim]) }));

export const dimsReadBy = (expr: Expr, dims: readonly RVar[]): RVar[] =>
  dims.filter(({ name }) => freeVariables(expr).has(name));

export const pointsIn = (dims: readonly RVar[]): number => productOf(dims.map(({ extent }) => Math.max(0, extent)));

/** The coordinates of the point with this number, where the first dimension runs fastest. */
export const pointAt = (dims: readonly RVar[], number: number): number[] =>
  dims.map(({ min, extent }, dim) => min + (Math.floor(number / pointsIn(dims.slice(0, dim))) % extent));

export const intervalOf = ({ min, extent }: RVar): Interval => ({ min, max: min + extent - 1 });

export const boxOf = (dims: readonly RVar[]): Box => dims.map(intervalOf);

export const boxFromOrigin = (extents: readonly number[]): Box =>
  extents.map((extent) => ({ min: 0, max: extent - 1 }));
