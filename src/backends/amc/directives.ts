/** Says which directives cannot have their effect on this machine. */
import { type Func, isPureDimension } from '../../ir/pipeline.js';
import { independentRVars, reductionOf } from '../../ir/reduction.js';
import { innerOf, rootOf, type Schedule, type StageSchedule } from '../../ir/schedule.js';
import { hasInlineForm } from '../../passes/fold-updates.js';
import type { Diagnostic } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import { reductionsIn } from './sizes.js';

const warning = (span: Span, message: string, help: string): Diagnostic => ({
  severity: 'warning',
  message,
  span,
  help,
});

export function idleDirectives(funcs: readonly Func[], schedule: Schedule): Diagnostic[] {
  const warnings = schedule.flatMap(({ func: name, placement, stages }) => {
    const func = funcs.find((candidate) => candidate.name === name);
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
  return [...new Map(warnings.map((entry) => [entry.span, entry])).values()];
}

/** The RVars of a definition whose points must follow one another. */
function inOrder(func: Func, stage: number): string[] {
  const update = func.updates[stage - 1];
  if (!update) return [];
  const isFolded = func.vars.every((_, dim) => isPureDimension(func, update, dim));
  const free = isFolded ? new Set() : independentRVars(func, update);
  return update.domain.vars.map(({ name }) => name).filter((name) => !free.has(name));
}

/** Whether the definition is a reduction whose terms can be taken several at a time. */
function takesUnroll(func: Func, stage: number): boolean {
  const update = func.updates[stage - 1];
  if (!update || !func.vars.every((_, dim) => isPureDimension(func, update, dim))) return false;
  const reduction = reductionOf(func, update);
  return hasInlineForm(reduction) && reductionsIn([reduction.term, ...update.domain.where]).length === 0;
}

function inStage(
  { loops, splits, staging }: StageSchedule,
  ordered: readonly string[],
  mayUnroll: boolean,
): Diagnostic[] {
  const marked = loops.flatMap(({ id, name, kind, span }) =>
    span && ordered.includes(rootOf(id)) && !(mayUnroll && kind === 'unrolled')
      ? warning(
          span,
          `on amc the compiler shapes the loop over \`${name}\` itself`,
          'mark a Var instead; a long reduction is spread over the lanes anyway',
        )
      : [],
  );
  const plain = splits.flatMap(({ id, span }) =>
    loops.some(
      (loop) =>
        loop.kind !== 'serial' &&
        (loop.id.startsWith(innerOf(id)) || (loop.kind === 'parallel' && rootOf(loop.id) === rootOf(id))),
    )
      ? []
      : warning(
          span,
          'with no cache, a tile on amc is its vectors and unrolled copies, so this split does nothing',
          'give its inner loop `vectorize` or `unroll`',
        ),
  );
  const staged = staging
    ? [
        warning(
          staging.span,
          '`load_pgsm` does nothing on amc, which has no scratchpad',
          'move it into `schedule simb { }`',
        ),
      ]
    : [];
  return [...marked, ...plain, ...staged];
}
