/** Refuses what does not fit a memory. It compiles smaller variants of the schedule, to name one that does. */
import { produce } from 'immer';
import { writtenName } from '../../ir/directives.js';
import { innerOf, rootOf, type Schedule, type StageSchedule } from '../../ir/schedule.js';
import { PimcError, refuse } from '../../support/diagnostic.js';
import { roundUp } from '../../support/integers.js';
import type { CheckedProgram } from '../checked-program.js';
import { TooLarge } from './capacity.js';

const KEYS = { pgsm: 'pgsmBytes', bank: 'bankBytes', vsm: 'vsmBytes' } as const;
const MOST_TRIALS = 24;

export function explainTooLarge(
  problem: TooLarge,
  program: CheckedProgram,
  compile: (program: CheckedProgram) => unknown,
): never {
  const fits = (schedule: Schedule): boolean => {
    try {
      compile({ ...program, schedule });
      return true;
    } catch (error) {
      if (error instanceof TooLarge || error instanceof PimcError) return false;
      throw error;
    }
  };
  const fixes = [
    smallerSplits(problem, program.schedule, fits) ??
      withoutSchedule(problem, program.schedule, fits) ??
      generalFix(problem),
  ];
  if (Number.isFinite(problem.needed))
    fixes.push(`\`--set ${KEYS[problem.memory]}=${roundUp(problem.needed, 1024)}\` models a machine with room`);
  return refuse(problem.message, { span: problem.span, help: fixes.join('; or ') });
}

/** Halves the Func's largest split until the program fits. */
function smallerSplits(
  { func }: TooLarge,
  original: Schedule,
  fits: (schedule: Schedule) => boolean,
): string | undefined {
  const at = original.findIndex((entry) => entry.func === func);
  let schedule = original;
  for (let trial = 0; at >= 0 && trial < MOST_TRIALS; trial++) {
    const next = produce(schedule, (draft) => {
      const splits = draft[at].stages.flatMap((stage) =>
        stage.splits.map((split) => ({ split, step: isVectorised(stage, split.id) ? 4 : 1 })),
      );
      const [largest] = splits
        .filter(({ split, step }) => split.factor > step)
        .sort((a, b) => b.split.factor - a.split.factor);
      if (largest) largest.split.factor = roundUp(largest.split.factor >> 1, largest.step);
    });
    if (next === schedule) return undefined;
    schedule = next;
    if (!fits(schedule)) continue;
    const sizes = schedule[at].stages.flatMap((stage, i) =>
      stage.splits.flatMap(({ id, factor }, n) => {
        const isTile = !id.includes(innerOf(''));
        return isTile || factor !== original[at].stages[i].splits[n].factor
          ? `${factor} along \`${writtenName(rootOf(id))}\``
          : [];
      }),
    );
    return `it fits with ${sizes.join(' and ')}`;
  }
  return undefined;
}

const isVectorised = (stage: StageSchedule, id: string): boolean =>
  stage.loops.some((loop) => loop.kind === 'vector' && rootOf(loop.id) === rootOf(id));

function withoutSchedule(
  { func }: TooLarge,
  schedule: Schedule,
  fits: (schedule: Schedule) => boolean,
): string | undefined {
  const others = schedule.filter(
    (entry) => entry.func !== func && !(entry.placement?.kind === 'at' && entry.placement.func === func),
  );
  if (others.length < schedule.length && fits(others)) return `it fits with the default schedule for \`${func}\``;
  return others.length > 0 && fits([]) ? 'it fits with the default schedule' : undefined;
}

function generalFix({ memory, func, needed, available }: TooLarge): string {
  if (memory === 'vsm') return `compute a part of \`${func}\` as a Func of its own, with \`compute_root()\``;
  if (memory === 'pgsm') return 'stage fewer loops, or remove `load_pgsm`';
  return `make the arrays ${Math.ceil((10 * needed) / available) / 10} times smaller, or use \`compute_on_host()\` for a Func whose updates keep it in one PE`;
}
