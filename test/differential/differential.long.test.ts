import { expect, test } from 'vitest';
import { labelOf } from './outcome.js';
import { nameOf } from './profile.js';
import { type Finding, printFinding, trySeed } from './search.js';
import { PROFILES } from './targets/index.js';

const FIRST_SEED = Number(process.env.SEED ?? 0);
const RUNS = Number(process.env.RUNS ?? 32);
/** Shares of fewer trials say nothing. */
const MIN_FOR_SHARES = 30;

const isTranscendental = ({ trial }: Finding): boolean =>
  /\b(exp|log|pow|sin|cos|tanh|erf|sigmoid|atan2)\(/.test(trial.source);
const shareOf = (findings: readonly Finding[], holds: (finding: Finding) => boolean): number =>
  findings.filter(holds).length / findings.length;

const NAMED_PROFILES = PROFILES.map((profile) => [nameOf(profile), profile] as const);

test.for(NAMED_PROFILES)('random programs of %s agree with the reference', { timeout: 0 }, async ([, profile]) => {
  const findings: Finding[] = [];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) {
    const finding = await trySeed(profile, seed, { shrinkSeconds: () => 20 });
    if (finding.outcome.kind === 'failure') expect.fail(printFinding(finding));
    findings.push(finding);
  }
  expect(findings.length, 'SEED and RUNS must be numbers').toBeGreaterThan(0);
  if (findings.length < MIN_FOR_SHARES) return;

  const checked = findings.filter(({ outcome }) => outcome.kind === 'checked');
  const strict = checked.filter((finding) => !isTranscendental(finding));
  const counts = findings
    .map(({ seed, outcome }) => `${seed} ${labelOf(outcome)}`)
    .filter((line) => !line.endsWith(' exact'));
  const isVaried = ({ outcome }: Finding): boolean => outcome.kind === 'checked' && outcome.hasVariedOutput;
  expect(checked.length / findings.length, `too many are refused: ${counts}`).toBeGreaterThan(0.8);
  expect(
    shareOf(strict, ({ outcome }) => labelOf(outcome) === 'exact'),
    `too few are exact: ${counts}`,
  ).toBeGreaterThan(profile.isInexact ? 0.7 : 0.98);
  expect(shareOf(checked, isVaried), 'too many outputs are constant').toBeGreaterThan(0.55);
});
