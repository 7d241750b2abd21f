// A sweep of 16 points on one worker and on two, timed as a whole command with its results file and the check.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { atLeast, printTable, printTargets, progress } from './benchmarks.mjs';
import { path } from './processes.mjs';

const ROUNDS = 3;
const GRID = ['-DN=512', '--set=lanes=4,8,16,32', '--set=queueEntries=96,192', '--set=affinity=quadrant,cube'];
const folder = mkdtempSync(join(tmpdir(), 'pimc-bench-'));

/** The shell's `time` counts the workers' CPU time too, which Node cannot. */
function timeSweep(workers) {
  const results = join(folder, 'results.csv');
  const command = [path('../dist/cli.js'), 'sweep', path('../examples/amc/dgemm.pim'), ...GRID, '-o', results];
  const timed = ['-c', 'time "$0" "$@"', process.execPath, ...command, '--overwrite', `--workers=${workers}`];
  const env = { ...process.env, TIMEFORMAT: '%R %U %S', LC_ALL: 'C' };
  const { status, stdout, stderr } = spawnSync('bash', timed, { encoding: 'utf8', env });
  if (status !== 0 || !stdout.endsWith(': 16 points, 16 ok\n'))
    throw new Error(`the sweep failed:\n${stdout}${stderr}`);
  const [real, user, system] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
  return { real, cpu: user + system };
}

const best = new Map();
try {
  for (let round = 1; round <= ROUNDS; round++) {
    for (const workers of [1, 2]) {
      progress(`round ${round} of ${ROUNDS}, -j ${workers}`);
      const times = timeSweep(workers);
      if (times.real < (best.get(workers)?.real ?? Infinity)) best.set(workers, times);
    }
  }
} finally {
  progress('');
  rmSync(folder, { recursive: true });
}

printTable(
  ['workers', 'real s', 'CPU s', 'cores kept busy'],
  [...best].map(([workers, { real, cpu }]) => [workers, real.toFixed(1), cpu.toFixed(1), (cpu / real).toFixed(2)]),
);
printTargets([atLeast('Two workers over one, on 16 points', best.get(1).real / best.get(2).real, 1.6)]);
