/** The passes on whole Funcs, in order. */

import { hasDynamicLoops } from '../../ir/domain.js';
import { attachSchedule, type CheckedProgram, type ScheduledPipeline } from '../../ir/scheduled.js';
import { VECTOR_LENGTH } from '../../isa/amc/instructions.js';
import { AMC_TYPES } from '../../isa/amc/resolve.js';
import type { Simplifier } from '../../passes/exprs/simplify.js';
import { foldUpdates } from '../../passes/funcs/fold-updates.js';
import { limitTrips } from '../../passes/funcs/limit-trips.js';
import { checkTypes, eachExpr, eachFunc, FUNCS } from '../../passes/funcs/on-device.js';
import { expandMath } from '../../passes/math/expand-math.js';
import { type PassHooks, runPasses } from '../../passes/pass-list.js';
import { balanceRows } from '../../passes/sparse/balance-rows.js';
import { inlineFixedTargets } from './dynamic/fixed-targets.js';
import { spreadScatters } from './dynamic/scatters.js';
import { inlineFuncs } from './funcs/inlining.js';
import { unrollShortReductions } from './funcs/short-reductions.js';
import { spreadReductions } from './funcs/spread-reductions.js';
import { unrollTerms } from './funcs/unroll-terms.js';

/** A single row is spread as any other long reduction is, with no tables. Finding a chunk's row takes many gathers. */
const CUTTING = { minRows: 2, rowsAChunk: 3 };

export function lower(program: CheckedProgram, lanes: number, exprs: Simplifier, hooks: PassHooks): ScheduledPipeline {
  const ifDynamic =
    (pass: (pipeline: ScheduledPipeline) => ScheduledPipeline) =>
    (pipeline: ScheduledPipeline): ScheduledPipeline =>
      pipeline.funcs.some(hasDynamicLoops) ? pass(pipeline) : pipeline;
  const unrollShort = eachExpr(unrollShortReductions(exprs));
  return runPasses(FUNCS, attachSchedule(program), hooks, [
    ['simplify', eachExpr(exprs.simplify)],
    ['limit trips', ifDynamic(eachFunc(limitTrips(exprs)))],
    ['fold updates', eachFunc((func) => foldUpdates(func, exprs))],
    ['inline fixed targets', ifDynamic(eachFunc((func) => inlineFixedTargets(func, exprs)))],
    ['unroll terms', eachFunc((func) => unrollTerms(func, exprs))],
    ['unroll short reductions', unrollShort],
    ['inline', (pipeline) => inlineFuncs(pipeline, lanes, exprs)],
    ['check types', checkTypes(AMC_TYPES, (type) => `amc has no ${type}`)],
    ['balance rows', (pipeline) => balanceRows(pipeline, lanes * VECTOR_LENGTH, exprs, CUTTING)],
    ['spread scatters', ifDynamic((pipeline) => spreadScatters(pipeline, program.regions, lanes, exprs))],
    ['unroll short reductions of rows', ifDynamic(unrollShort)],
    ['spread reductions', (pipeline) => spreadReductions(pipeline, lanes, exprs)],
    ['expand math', eachExpr(expandMath(exprs))],
  ]);
}
