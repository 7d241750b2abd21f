/**
 * Every element loads, whatever its conditions say. So an index is clamped unless it is in range for any data.
 *
 *   a(x - 1) where x > 0, a over [0, 99]   →   a(clamp(x - 1, 0, 99)) where x > 0
 */
import type { Expr } from '../../../ir/expr.js';
import { linearForm } from '../../../ir/linear.js';
import type { Interval, Regions } from '../../../ir/pipeline.js';
import { contains } from '../../../passes/analysis/ranges.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { present } from '../../../support/invariant.js';
import { isVector } from '../vector/addresses.js';
import { analysisOf, mapNest, type Nest } from './nests.js';

/** Whether loads may reach so many elements past each end of an array's dimension. */
type Overrun = (array: string, dim: number, elements: number) => boolean;

/**
 * With `mayOverrun`, for a nest whose first variable is the element, an index that is linear along the vector keeps its
 * stride: only its start is clamped, to where some element is in range.
 */
export function withSafeIndices(nest: Nest, regions: Regions, exprs: Simplifier, mayOverrun?: Overrun): Nest {
  const analysis = analysisOf(nest);
  const safe = (array: string, dim: number, index: Expr, { min, max }: Interval): Expr => {
    const [along, other] = mayOverrun ? linearForm(index).terms.filter(({ atom }) => isVector(atom)) : [];
    const reach = along && !other && along.atom.kind === 'var' ? along.factor * (nest.parallel[0].extent - 1) : 0;
    if (reach === 0 || !mayOverrun?.(array, dim, Math.abs(reach))) return exprs.clamp(index, min, max);
    const ramp = exprs.op('mul', along.atom, along.factor);
    const start = exprs.sum(
      [
        [index, 1],
        [ramp, -1],
      ],
      0,
      index.span,
    );
    return exprs.op('add', exprs.clamp(start, min - Math.max(0, reach), max - Math.min(0, reach)), ramp);
  };
  const clamped = exprs.rewriter((expr) => {
    if (expr.kind !== 'call') return expr;
    const region = present(regions.get(expr.name), `the region of ${expr.name}`);
    const args = expr.args.map((index, dim) =>
      contains(region[dim], analysis.of(index)) ? index : safe(expr.name, dim, index, region[dim]),
    );
    return { ...expr, args };
  });
  const lowered = exprs.rewriter((expr) => withoutBoundary(expr, exprs));
  return mapNest(mapNest(nest, clamped), lowered);
}

function withoutBoundary(expr: Expr, exprs: Simplifier): Expr {
  if (expr.kind !== 'boundary') return expr;
  const { mode, extent, args, span } = expr;
  if (mode === 'repeat_edge') return exprs.clamp(args[0], 0, extent - 1);
  if (mode === 'repeat_image') return exprs.op('mod', args[0], extent);
  const [period, turn] = mode === 'mirror_image' ? [2 * extent, 2 * extent - 1] : [2 * extent - 2, 2 * extent - 2];
  const phase = exprs.op('mod', args[0], period);
  return exprs.op('min', phase, exprs.op('sub', exprs.int(turn, span), phase));
}
