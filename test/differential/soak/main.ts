/** Tries seed after seed for a set time, and files each distinct failure. */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { type Failure, labelOf, WRONG_VALUES } from '../outcome.js';
import { type Finding, printFinding, trySeed } from '../search.js';
import { PROFILES } from '../targets/index.js';
import { IsolatedRunner } from './isolated.js';

function count(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

const targets = PROFILES.map(({ target }) => target);
const command = new Command('node test/differential/soak.mjs')
  .argument('<folder>', 'where failures are written')
  .option('--seconds <n>', 'start no seed after this long', count, 60)
  .option('--seed <n>', 'the first seed', count, Date.now() % 1e9)
  .option('--shrink <seconds>', 'the most to spend on shrinking one failure', count, 20)
  .option('--patience <seconds>', 'a trial that takes longer has failed', count, 30)
  .addOption(new Option('--target <name>', 'by default, each in turn').choices(targets))
  .option('--replay', "run the folder's failures again, and try no seeds")
  .parse();
const [folder] = command.args;
const flags = command.opts<
  Record<'seconds' | 'seed' | 'shrink' | 'patience', number> & { target?: string; replay?: true }
>();
const runner = new IsolatedRunner(flags.patience);

/** Wrong values have no message to tell them apart, so the form of the shrunk program stands in for one. */
const identityOf = ({ source }: Finding['trial'], { symptom }: Failure): string =>
  symptom === WRONG_VALUES ? source.replace(/\d+/g, '') : symptom;

function file(name: string, finding: Finding): void {
  writeFileSync(join(folder, `${name}.txt`), `${printFinding(finding)}\n`);
  writeFileSync(join(folder, `${name}.pim`), finding.trial.source);
  writeFileSync(join(folder, `${name}.json`), JSON.stringify(finding));
}

async function soak(): Promise<void> {
  mkdirSync(folder, { recursive: true });
  const profiles = PROFILES.filter(({ target }) => target === (flags.target ?? target));
  const filed = new Set<string>();
  const tally = new Map<string, number>();
  const shrinkSeconds = ({ symptom }: Failure): number => (filed.has(symptom) ? 0 : flags.shrink);
  const end = performance.now() + 1000 * flags.seconds;
  let { seed } = flags;
  for (; performance.now() < end; seed++) {
    for (const profile of profiles) {
      const finding = await trySeed(profile, seed, { attempt: runner.attempt, shrinkSeconds });
      const { trial, outcome } = finding;
      tally.set(labelOf(outcome), (tally.get(labelOf(outcome)) ?? 0) + 1);
      if (outcome.kind !== 'failure' || filed.has(identityOf(trial, outcome))) continue;
      filed.add(identityOf(trial, outcome));
      file(`${profile.target}-${seed}`, finding);
      console.log(`${profile.target}-${seed}: ${outcome.symptom}`);
      process.exitCode = 1;
    }
  }
  console.log(`seeds ${flags.seed} to ${seed - 1}, with ${filed.size} distinct failures`);
  for (const [label, times] of [...tally].sort((a, b) => b[1] - a[1]))
    console.log(`${`${times}`.padStart(7)} ${label}`);
}

async function replay(): Promise<void> {
  for (const name of readdirSync(folder).filter((name) => name.endsWith('.json'))) {
    const { trial }: Finding = JSON.parse(readFileSync(join(folder, name), 'utf8'));
    const outcome = await runner.attempt(trial);
    console.log(`${name}: ${outcome.kind === 'failure' ? outcome.details.split('\n')[0] : labelOf(outcome)}`);
    if (outcome.kind === 'failure') process.exitCode = 1;
  }
}

await (flags.replay ? replay() : soak());
await runner.stop();
