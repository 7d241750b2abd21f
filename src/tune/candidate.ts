/** A schedule in the form that the search changes, and as the text that it stands for. */
import {
  directive,
  printStatement,
  type Subject,
  type WrittenDirective,
  type WrittenStatement,
} from '../ir/written.js';

export interface FuncChoice {
  readonly placement?: WrittenDirective;
  /** The loop directives of the pure definition, then of each update. */
  readonly loops: readonly (readonly WrittenDirective[])[];
}

/** By all the names that a statement can use, in the pipeline's order. */
export type Candidate = ReadonlyMap<string, FuncChoice>;

export const isOnHost = ({ placement }: FuncChoice): boolean => placement?.name === 'compute_on_host';

export function candidateOf(subjects: readonly Subject[], statements: readonly WrittenStatement[]): Candidate {
  const choices = new Map<string, FuncChoice>(
    subjects.map(({ name, definitions }) => [name, { loops: definitions.map(() => []) }]),
  );
  for (const { func, directives } of statements) {
    let choice = choices.get(func);
    if (!choice) continue;
    let stage = 0;
    for (const one of directives) {
      if (one.name === 'update') stage = Number(one.args[0] ?? 0) + 1;
      else if (!one.name.startsWith('compute_')) choice = withLoops(choice, stage, [...choice.loops[stage], one]);
      else if (!(isOnHost(choice) && one.name === 'compute_root')) choice = { ...choice, placement: one };
    }
    choices.set(func, choice);
  }
  return choices;
}

export const withLoops = (choice: FuncChoice, stage: number, loops: readonly WrittenDirective[]): FuncChoice => ({
  ...choice,
  loops: choice.loops.with(stage, loops),
});

/** What runs on the host stays there; the target schedules all the rest. */
export const defaultsOf = (candidate: Candidate): Candidate =>
  new Map(
    [...candidate].map(([func, choice]) => [
      func,
      { placement: isOnHost(choice) ? choice.placement : undefined, loops: choice.loops.map(() => []) },
    ]),
  );

function statementsOf(candidate: Candidate): WrittenStatement[] {
  return [...candidate].flatMap(([func, { placement, loops }]) =>
    loops.flatMap((own, stage) => {
      const start = stage > 0 ? own.length > 0 && directive('update', stage - 1) : placement;
      const directives = start ? [start, ...own] : own;
      return directives.length > 0 ? { func, directives } : [];
    }),
  );
}

export const sizeOf = (candidate: Candidate): number =>
  statementsOf(candidate).flatMap(({ directives }) => directives).length;

/** The `resident` Inputs are repeated, since the schedule that this one replaces may be what named them. */
export function printCandidate(candidate: Candidate, target: string, resident: readonly string[]): string {
  const kept = resident.map((func) => ({ func, directives: [directive('resident')] }));
  const lines = [...kept, ...statementsOf(candidate)].map((statement) => `    ${printStatement(statement)}\n`);
  return `schedule ${target.replaceAll('-', '_')} {\n${lines.join('')}}\n`;
}
