/** Whether the units can run one Func, found without a search for its tiling. */
import { iterationsOf } from '../../ir/iterations.js';
import { extentOf } from '../../ir/pipeline.js';
import type { CheckedProgram } from '../../ir/scheduled.js';
import { Simplifier } from '../../passes/exprs/simplify.js';
import type { FuncCheck } from '../../passes/funcs/screen.js';
import { lower } from './lower.js';
import { laneChoicesOf } from './plan/plan.js';
import { isCarriedCopy } from './stages/stages.js';

export function funcCheck(program: CheckedProgram): FuncCheck {
  const regions = new Map(program.regions);
  const exprs = new Simplifier();
  const conditions = new Set(iterationsOf(program.pipeline).map(({ until }) => until));
  return (func) => {
    // The back end gives these to the host itself.
    if (conditions.has(func.name) || isCarriedCopy(func, program.pipeline)) return;
    const { name, type, span, region } = func;
    const outputs = [{ name, type, span, extents: region.map(extentOf) }];
    const alone = { inputs: [], params: [], funcs: [func], outputs };
    for (const stage of lower(alone, regions, exprs, {})) if (stage.kind === 'device') laneChoicesOf(stage, regions);
  };
}
