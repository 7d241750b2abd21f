/** Runs a trial, and judges what came of it. */
import { type Check, PimcError, run } from '../../src/index.js';
import { PROFILES } from './targets/index.js';
import { runOptionsOf, type Trial } from './trial.js';

export interface Failure {
  readonly kind: 'failure';
  /** The same for failures that look alike. Wrong values all do. */
  readonly symptom: string;
  readonly details: string;
}

export type Outcome =
  | { readonly kind: 'checked'; readonly status: Check['status']; readonly hasVariedOutput: boolean }
  | { readonly kind: 'refused'; readonly cause: string }
  | Failure;

export const WRONG_VALUES = 'wrong values';

export const failure = (symptom: string, details = symptom): Failure => ({ kind: 'failure', symptom, details });

/** `otherInputs` take the place of the trial's own. */
export async function attempt(trial: Trial, otherInputs = () => ({})): Promise<Outcome> {
  try {
    const options = runOptionsOf(trial);
    const inputs = { ...options.inputs, ...otherInputs() };
    const { outputs, report } = await run(trial.source, { ...options, inputs });
    const { check } = report;
    if (check.status === 'failed') {
      const facts = Object.entries(check.mismatch ?? {}).map(([key, value]) => `${key} ${value}`);
      return failure(WRONG_VALUES, `${WRONG_VALUES}: ${facts.join('; ')}`);
    }
    if (report.cycles < report.bound.cycles)
      return failure('below the floor', `${report.cycles} cycles are below the floor, ${JSON.stringify(report.bound)}`);
    const hasVariedOutput = Object.values(outputs).some(({ data }) => data.some((value) => !Object.is(value, data[0])));
    return { kind: 'checked', status: check.status, hasVariedOutput };
  } catch (error) {
    return judgeError(error instanceof Error ? error : new Error(String(error)), trial);
  }
}

function judgeError(error: Error, { options }: Trial): Outcome {
  if (!(error instanceof PimcError)) return failure(`crash: ${gistOf(error.message)}`, error.stack);
  const { message } = error.diagnostics[0];
  if (error.kind === 'fault') return failure(`fault: ${gistOf(message)}`, error.message);
  const allowed = {
    ...PROFILES.find(({ target }) => target === options.target)?.refusals,
    ...(options.host === 'auto' && { 'tied to the device': /must go to the host, but this directive ties it/ }),
  };
  const cause = Object.keys(allowed).find((name) => allowed[name].test(message));
  return cause ? { kind: 'refused', cause } : failure(`refusal: ${gistOf(message)}`, error.message);
}

/** A message without its names and numbers. */
const gistOf = (message: string): string => message.split('\n')[0].replace(/`[^`]*`|-?[\w.]*\d[\w.#]*/g, '_');

export function labelOf(outcome: Outcome): string {
  if (outcome.kind === 'checked') return outcome.status;
  return outcome.kind === 'refused' ? `refused: ${outcome.cause}` : outcome.symptom;
}
