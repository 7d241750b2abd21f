/** The least work of an algorithm, whatever its schedule. */

import { intervalOf, pointsIn } from '../../ir/dimensions.js';
import type { Expr, Op } from '../../ir/expr.js';
import {
  type ArrayDeclaration,
  extentOf,
  type Pipeline,
  type Regions,
  updateExprs,
  volumeOf,
} from '../../ir/pipeline.js';
import type { Schedule } from '../../ir/schedule.js';
import { definitionsOf, pureDimensions } from '../../ir/scheduled.js';
import { callsIn, readsData } from '../../ir/traverse.js';
import { productOf, sumOf } from '../../support/integers.js';
import type { Simplifier } from '../exprs/simplify.js';
import { IntervalAnalysis } from './intervals.js';

export interface CompulsoryWork {
  readonly operations: number;
  /** The elements of each input that are used, and of each output. */
  readonly traffic: readonly { readonly array: ArrayDeclaration; readonly elements: number }[];
}

/** A product counts as one operation with any of the `fused` ones that takes it. */
export function compulsoryWork(
  pipeline: Pipeline,
  regions: Regions,
  schedule: Schedule,
  fused: readonly Op[],
  exprs: Simplifier,
): CompulsoryWork {
  const onHost = new Set(schedule.flatMap(({ func, placement }) => (placement?.kind === 'host' ? func : [])));
  // A region is a box around what is read, so a Func that is read sparsely needs fewer points than it has.
  const demand = new Map(pipeline.outputs.map(({ name, extents }) => [name, productOf(extents)]));
  const pointsOf = (name: string): number => Math.min(demand.get(name) ?? 0, volumeOf(regions.get(name) ?? []));
  let operations = 0;
  const used = new Map<string, number>();
  for (const func of pipeline.funcs.toReversed()) {
    const region = regions.get(func.name) ?? [];
    const share = pointsOf(func.name) / Math.max(1, volumeOf(region));
    for (const definition of definitionsOf(func)) {
      const { vars, where } = definition.domain;
      const roots = updateExprs(definition).map(exprs.simplify);
      const pure = productOf(pureDimensions(func, definition).map((dim) => extentOf(region[dim])));
      // A condition may leave out any part of its domain.
      const points = where.length > 0 ? 0 : share * pure * pointsIn(vars);
      const ranges = new Map([
        ...func.vars.map((name, dim) => [name, region[dim]] as const),
        ...vars.map((rvar) => [rvar.name, intervalOf(rvar)] as const),
      ]);
      const intervals = new IntervalAnalysis(ranges);
      const count = countWork(roots, fused, (name, times) =>
        demand.set(name, (demand.get(name) ?? 0) + points * times),
      );
      if (onHost.has(func.name)) continue;
      operations += points * count;
      for (const { name, args } of callsIn(roots)) {
        const reach = productOf(
          args.map((index, dim) =>
            Math.min(extentOf(intervals.of(index)), extentOf(regions.get(name)?.[dim] ?? { min: 0, max: 0 })),
          ),
        );
        used.set(name, Math.max(used.get(name) ?? 0, args.some(readsData) ? 1 : reach));
      }
    }
  }

  const read = pipeline.inputs.map((array) => ({
    array,
    elements: Math.min(pointsOf(array.name), used.get(array.name) ?? 0),
  }));
  const written = pipeline.outputs.map((array) => ({
    array,
    elements: onHost.has(array.name) ? 0 : productOf(array.extents),
  }));
  return { operations, traffic: [...read, ...written] };
}

/** Operations on data for one point. */
function countWork(
  roots: readonly Expr[],
  fused: readonly Op[],
  onRead: (name: string, times: number) => void,
): number {
  const seen = new Set<Expr>();
  const count = (expr: Expr, times: number, isFused: boolean): number => {
    if (seen.has(expr) || !readsData(expr)) return 0;
    seen.add(expr);
    if (expr.kind === 'call') onRead(expr.name, times);
    const repeats = expr.kind !== 'reduce' ? 1 : expr.args.length > 1 ? 0 : pointsIn(expr.vars);
    const adds = (expr.kind === 'op' || expr.kind === 'reduce') && fused.includes(expr.op);
    const product = adds ? expr.args.findLast((arg) => arg.kind === 'op' && arg.op === 'mul') : undefined;
    const isFree = isFused || expr.kind === 'call' || (expr.kind === 'op' && expr.op === 'cast');
    return (isFree ? 0 : times * repeats) + sumOf(expr.args.map((arg) => count(arg, times * repeats, arg === product)));
  };
  return sumOf(roots.map((root) => count(root, 1, false)));
}
