/** Tries the trial of one seed, and shrinks it if it fails. */
import fc from 'fast-check';
import { attempt, type Failure, type Outcome } from './outcome.js';
import type { TargetProfile } from './profile.js';
import { printTrial, type Trial, trialsFor } from './trial.js';

export interface Finding {
  readonly seed: number;
  readonly trial: Trial;
  readonly outcome: Outcome;
}

export interface SearchOptions {
  /** How long to shrink such a failure for. */
  readonly shrinkSeconds: (failure: Failure) => number;
  readonly attempt?: (trial: Trial) => Promise<Outcome>;
}

export async function trySeed(profile: TargetProfile, seed: number, options: SearchOptions): Promise<Finding> {
  let finding: Finding | undefined;
  let deadline = Infinity;
  const outcomes = new Map<string, Outcome>();
  const holds = async (trial: Trial): Promise<boolean> => {
    const key = JSON.stringify(trial);
    if (!outcomes.has(key) && performance.now() >= deadline) return true;
    const outcome = outcomes.get(key) ?? (await (options.attempt ?? attempt)(trial));
    outcomes.set(key, outcome);
    if (!finding) {
      finding = { seed, trial, outcome };
      if (outcome.kind === 'failure') deadline = performance.now() + 1000 * options.shrinkSeconds(outcome);
    }
    // Shrinking must not slip from one bug to another.
    if (outcome.kind !== 'failure' || outcome.symptom !== (finding.outcome as Failure).symptom) return true;
    finding = { seed, trial, outcome };
    return false;
  };
  // Neighbouring seeds of fast-check's generator start alike.
  const scrambled = Math.imul(seed + 1, 0x9e3779b1);
  const result = await fc.check(fc.asyncProperty(trialsFor(profile), holds), { seed: scrambled, numRuns: 1 });
  if (!finding) throw result.errorInstance;
  return finding;
}

export function printFinding({ seed, trial, outcome }: Finding): string {
  return [`seed ${seed}`, printTrial(trial), outcome.kind === 'failure' ? outcome.details : outcome.kind].join('\n\n');
}
