/** The passes on whole Funcs, in order. */

import { pointsIn } from '../../ir/dimensions.js';
import type { Expr } from '../../ir/expr.js';
import { funcExprs } from '../../ir/pipeline.js';
import { printPipeline } from '../../ir/print.js';
import {
  attachSchedule,
  mapFuncExprs,
  type ScheduledFunc,
  type ScheduledPipeline,
  withoutUnusedFuncs,
} from '../../ir/scheduled.js';
import { visit } from '../../ir/traverse.js';
import { verifyPipeline } from '../../ir/verify.js';
import type { Simplifier } from '../../passes/exprs/simplify.js';
import { unrollReduction, withOwnNames } from '../../passes/exprs/unroll-reduction.js';
import { foldUpdates } from '../../passes/funcs/fold-updates.js';
import { expandMath } from '../../passes/math/expand-math.js';
import { refuse } from '../../support/diagnostic.js';
import type { CheckedProgram } from '../checked-program.js';
import { inlineFuncs } from './funcs/inlining.js';
import { spreadReductions } from './funcs/spread-reductions.js';
import { unrollTerms } from './funcs/unroll-terms.js';
import { instructionsIn } from './sizes.js';

export interface Watchers {
  readonly verify?: boolean;
  readonly onPass?: (pass: string, print: () => string) => void;
}

/** A reduction this small is unrolled, so that the loop around it can be pipelined. */
const MOST_UNROLLED_INSTRUCTIONS = 64;

export function lower(
  program: CheckedProgram,
  lanes: number,
  exprs: Simplifier,
  watchers: Watchers,
): ScheduledPipeline {
  let pipeline = attachSchedule(program.pipeline, program.schedule, program.regions);
  const run = (pass: string, changed: ScheduledPipeline): void => {
    const result = withoutUnusedFuncs(changed);
    if (watchers.verify) verifyPipeline(result);
    watchers.onPass?.(pass, () =>
      printPipeline(result, new Map(result.funcs.map(({ name, region }) => [name, region]))),
    );
    pipeline = result;
  };
  const onDevice = (change: (func: ScheduledFunc) => ScheduledFunc): ScheduledPipeline => ({
    ...pipeline,
    funcs: pipeline.funcs.map((func) => (func.placement?.kind === 'host' ? func : change(func))),
  });
  const eachExpr = (change: (expr: Expr) => Expr): ScheduledPipeline => onDevice((func) => mapFuncExprs(func, change));

  let serial = 0;
  const shortened = exprs.rewriter((expr) => {
    if (expr.kind !== 'reduce') return expr;
    const isShort = pointsIn(expr.vars) * Math.max(1, instructionsIn(expr.args)) <= MOST_UNROLLED_INSTRUCTIONS;
    return isShort ? unrollReduction(expr, exprs) : withOwnNames(expr, ++serial, exprs);
  });

  run('simplify', eachExpr(exprs.simplify));
  run(
    'fold updates',
    onDevice((func) => foldUpdates(func, exprs)),
  );
  run(
    'unroll terms',
    onDevice((func) => unrollTerms(func, exprs)),
  );
  run('unroll short reductions', eachExpr(shortened));
  run('inline', inlineFuncs(pipeline, lanes, exprs));
  onDevice(refuseHalves);
  run('spread reductions', spreadReductions(pipeline, lanes, exprs));
  run('expand math', eachExpr(expandMath(exprs)));
  return pipeline;
}

function refuseHalves(func: ScheduledFunc): ScheduledFunc {
  visit(funcExprs(func), ({ type, span }) => {
    if (type !== 'f16') return;
    refuse('amc has no f16', { span, help: 'use f32, or give the Func that computes this `compute_on_host()`' });
  });
  return func;
}
