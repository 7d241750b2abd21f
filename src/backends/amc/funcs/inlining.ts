/** Decides which Funcs are inlined. Where the schedule is silent, it compares the cycles of the two choices. */

import { dimsOf } from '../../../ir/dimensions.js';
import type { Expr, RVar } from '../../../ir/expr.js';
import { funcExprs, updateExprs, volumeOf } from '../../../ir/pipeline.js';
import { definitionsOf, pureDimensions, type ScheduledFunc, type ScheduledPipeline } from '../../../ir/scheduled.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { type InliningPolicy, inlineBy, isView, mayVanish } from '../../../passes/funcs/inline.js';
import { sumOf } from '../../../support/integers.js';
import { usualPoints } from '../dynamic/trips.js';
import { nextAlong } from '../nest/copies.js';
import { cyclesOf, instructionsIn, reads } from '../sizes.js';

/** Cycles: for a lane to load or store an element, and for all lanes to start and drain a kernel. */
const ACCESS_COST = 0.8;
const KERNEL_COST = 400;
/** The same for an element that takes a request of its own. */
const STRIDED_COST = 5;
const UNROLLED_ROWS = 4;
const MAX_CHOSEN_INSTRUCTIONS = 128;
const MAX_SHARING_INSTRUCTIONS = 40;
const MAX_INSTRUCTIONS = 20_000;
const MAX_STORED_POINTS = 2 ** 28;

export function inlineFuncs(pipeline: ScheduledPipeline, lanes: number, exprs: Simplifier): ScheduledPipeline {
  const policy: InliningPolicy = {
    decide(func, isFree) {
      if (isFree) return 'weigh';
      const isAsked = func.placement?.kind === 'inline' || func.placement?.kind === 'at';
      return isAsked && mayVanish(func, pipeline) ? 'force' : 'keep';
    },
    mustInline: (func) => isView(func) || volumeOf(func.region) > MAX_STORED_POINTS,
    sizeOf: (func) => instructionsIn(funcExprs(func)),
    cyclesOf: (func) => estimateCycles(func, lanes, exprs),
    maxSize: { chosen: MAX_CHOSEN_INSTRUCTIONS, forced: MAX_INSTRUCTIONS },
  };
  return inlineBy(policy, pipeline, exprs);
}

/** What a Func would take as kernels of its own. Small loops are unrolled by rows, which share what they can. */
function estimateCycles(func: ScheduledFunc, lanes: number, exprs: Simplifier): number {
  const cycles = definitionsOf(func).map((definition) => {
    const dims = pureDimensions(func, definition).map((dim) => dimsOf(func)[dim]);
    const roots = updateExprs(definition);
    const perPoint = (some: readonly Expr[]): number =>
      cyclesOf(some, (read) =>
        dims[0] && read.args.some((index) => resamples(index, dims[0])) ? STRIDED_COST : ACCESS_COST,
      );
    const first = perPoint(roots);
    const isUnrolled = dims[1]?.extent > 1 && instructionsIn(roots) <= MAX_SHARING_INSTRUCTIONS;
    const further = isUnrolled ? perPoint([...roots, ...nextAlong(roots, dims[1], exprs)]) - first : first;
    const average = (first + (UNROLLED_ROWS - 1) * further) / UNROLLED_ROWS;
    return KERNEL_COST + (usualPoints([...dims, ...definition.domain.vars]) / lanes) * (ACCESS_COST + average);
  });
  return sumOf(cycles);
}

const SCALINGS = ['mul', 'div', 'shl', 'shr'];

function resamples(index: Expr, dim: RVar): boolean {
  const parts = new Set([index]);
  for (const part of parts) {
    if (part.kind === 'call' || !reads(part, dim)) continue;
    if (part.kind === 'op' && SCALINGS.includes(part.op)) return true;
    for (const arg of part.args) parts.add(arg);
  }
  return false;
}
