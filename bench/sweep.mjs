// Sweeps of 16 points on one worker and on two, timed as whole commands with their results files and the check.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { atLeast, printTable, printTargets, progress, times } from './benchmarks.mjs';
import { path } from './processes.mjs';

const ROUNDS = 2;
/** The target is for the first. The second shows short points, where each worker's JIT warm-up is much of the work. */
const SWEEPS = {
  'DGEMM 512 on AMC':
    'amc/dgemm.pim -DN=512 --set=lanes=4..32:x2 --set=queueEntries=96,192 --set=affinity=quadrant,cube',
  '4K blur on SIMB': 'blur.pim -DW=3840 -DH=2160 --set=dram.tRP=10..22:4 --set=dataRegisters=16..128:x2',
};

/** The shell's `time` counts the workers' CPU time too, which Node cannot. */
function timeSweep(name, workers) {
  progress(`${name}, -j ${workers}`);
  const folder = mkdtempSync(join(tmpdir(), 'pimc-bench-'));
  const command = [path('../dist/cli.js'), 'sweep', ...SWEEPS[name].split(' '), '-o', join(folder, 'results.csv')];
  const { status, stdout, stderr } = spawnSync(
    'bash',
    ['-c', 'time "$0" "$@"', process.execPath, ...command, `-j${workers}`],
    {
      cwd: path('../examples'),
      encoding: 'utf8',
      env: { ...process.env, TIMEFORMAT: '%R %U %S', LC_ALL: 'C' },
    },
  );
  rmSync(folder, { recursive: true });
  if (status !== 0 || !stdout.endsWith(': 16 points, 16 ok\n'))
    throw new Error(`the sweep failed:\n${stdout}${stderr}`);
  const [real, user, system] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
  return { real, cpu: user + system };
}

const results = Object.keys(SWEEPS).map((name) => {
  const rounds = Array.from({ length: ROUNDS }, () => [timeSweep(name, 1), timeSweep(name, 2)]);
  const [one, two] = [0, 1].map((at) => rounds.map((round) => round[at]).sort((a, b) => a.real - b.real)[0]);
  return { name, one, two, gain: one.real / two.real };
});
progress('');

const seconds = ({ real, cpu }) => `${real.toFixed(1)} (${cpu.toFixed(1)})`;
printTable(
  ['16 points of', 'one worker, s (CPU)', 'two workers, s (CPU)', 'gain'],
  results.map(({ name, one, two, gain }) => [name, seconds(one), seconds(two), times(gain)]),
);
printTargets([atLeast(`Two workers over one, on ${results[0].name}`, results[0].gain, 1.6)]);
