/** A definition as the loops that one kernel runs. */

import { isDynamic } from '../../../ir/domain.js';
import type { Expr, RDom, RVar } from '../../../ir/expr.js';
import type { StageSchedule } from '../../../ir/schedule.js';
import { reductionsIn } from '../../../ir/traverse.js';
import { analysisOfLoops, type IntervalAnalysis } from '../../../passes/analysis/intervals.js';
import type { Span } from '../../../support/span.js';
import { dynamicDomainsIn } from '../dynamic/trips.js';

/** `array(index) = value` wherever all of `where` hold. */
export interface Nest {
  readonly array: string;
  /** Their points may run in any order, and at once. */
  readonly parallel: readonly RVar[];
  /** Their points run in order, inside the others. Innermost first. */
  readonly serial: readonly RVar[];
  readonly index: readonly Expr[];
  readonly value: Expr;
  readonly where: readonly Expr[];
  /** A point of a pure definition may run twice, and one of an update may not. */
  readonly isUpdate: boolean;
  readonly schedule?: StageSchedule;
  readonly span: Span;
}

export const rootsOf = ({ index, value, where }: Nest): Expr[] => [...index, value, ...where];

export const mapNest = (nest: Nest, change: (expr: Expr) => Expr): Nest => ({
  ...nest,
  index: nest.index.map(change),
  value: change(nest.value),
  where: nest.where.map(change),
});

/** Those of its reductions too. */
export const variablesOf = (nest: Nest): RVar[] => [
  ...nest.parallel,
  ...nest.serial,
  ...reductionsIn(rootsOf(nest)).flatMap(({ vars }) => vars),
];

export const analysisOf = (nest: Nest): IntervalAnalysis => analysisOfLoops(variablesOf(nest));

/** Its own domain, and those of its reductions, that have dynamic loops. */
export const dynamicDomainsOf = (nest: Nest): RDom[] =>
  [{ vars: nest.serial, where: nest.where }, ...dynamicDomainsIn(rootsOf(nest))].filter(isDynamic);

export const isDynamicNest = (nest: Nest): boolean => dynamicDomainsOf(nest).length > 0;
