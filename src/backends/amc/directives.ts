/** Says which directives cannot have their effect on this machine. */
import { isDynamic } from '../../ir/domain.js';
import { type Func, isPureUpdate } from '../../ir/pipeline.js';
import { independentRVars, reductionOf } from '../../ir/reduction.js';
import { rootOf, type Schedule, type StageSchedule } from '../../ir/schedule.js';
import { reductionsIn } from '../../ir/traverse.js';
import { hasInlineForm } from '../../passes/funcs/fold-updates.js';
import type { Diagnostic } from '../../support/diagnostic.js';
import { idleTiling, onePerPlace, warning } from '../idle-directives.js';

export function idleDirectives(funcs: readonly Func[], schedule: Schedule): Diagnostic[] {
  const byName = new Map(funcs.map((func) => [func.name, func]));
  const warnings = schedule.flatMap(({ func: name, placement, stages }) => {
    const func = byName.get(name);
    if (!func || placement?.kind === 'host') return [];
    const own = stages.flatMap((stage, at) => inStage(stage, inOrder(func, at), takesUnroll(func, at)));
    if (placement?.kind !== 'at') return own;
    const instead = func.updates.length > 0 ? 'gets a kernel of its own' : 'is computed in registers where it is read';
    const message = `a lane has no cache or scratchpad for \`compute_at\` to use, so \`${name}\` ${instead}`;
    return [
      warning(placement.span, message, 'use `compute_root()`, or `compute_inline()` with `unroll` on the reader'),
      ...own,
    ];
  });
  return onePerPlace(warnings);
}

/** The RVars of a definition whose points must follow one another. */
function inOrder(func: Func, stage: number): string[] {
  const update = func.updates[stage - 1];
  if (!update) return [];
  const isFolded = isPureUpdate(func, update);
  const free = isFolded ? new Set() : independentRVars(func, update);
  return update.domain.vars.map(({ name }) => name).filter((name) => !free.has(name));
}

/** Whether the definition is a reduction whose terms can be taken several at a time. */
function takesUnroll(func: Func, stage: number): boolean {
  const update = func.updates[stage - 1];
  if (!update || !isPureUpdate(func, update) || isDynamic(update.domain)) return false;
  const reduction = reductionOf(func, update);
  return hasInlineForm(reduction) && reductionsIn([reduction.term, ...update.domain.where]).length === 0;
}

function inStage(stage: StageSchedule, ordered: readonly string[], mayUnroll: boolean): Diagnostic[] {
  const marked = stage.loops.flatMap(({ id, name, kind, span }) =>
    span && ordered.includes(rootOf(id)) && !(mayUnroll && kind === 'unrolled')
      ? warning(
          span,
          `on amc the compiler shapes the loop over \`${name}\` itself`,
          'mark a Var instead; a long reduction is spread over the lanes anyway',
        )
      : [],
  );
  return [...marked, ...idleTiling(stage, 'amc')];
}
