import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { run } from '../../src/index.js';
import { setWorkerScript } from '../../src/sweep/pool.js';
import { readRows } from '../../src/sweep/read-rows.js';
import { registerTarget } from '../../src/targets/registry.js';
import { pimc } from '../helpers/cli.js';
import { scratchFolder } from '../helpers/scratch.js';
import { listingOf, textOf } from '../report/runs.js';
import { toy } from './index.js';

const SOURCE = `const N = 3;
Input<i32> a(N);
Input<i32> b(N);
Func scaled(x) = 3 * a(x) + b(x);
Func out(x) = scaled(x) - 1;
Output out(N);
schedule toy { }
`;

// What `beforeAll` gives back runs after the last test.
beforeAll(() => registerTarget(toy));

function workspace() {
  const path = scratchFolder();
  writeFileSync(path('p.pim'), SOURCE);
  writeFileSync(path('a.csv'), '1,2,3\n');
  writeFileSync(path('b.csv'), '10,20,30\n');
  return { path, inputs: ['-i', `a=${path('a.csv')}`, '-i', `b=${path('b.csv')}`] };
}

test('the target takes at most 300 lines', () => {
  const files = readdirSync(import.meta.dirname).filter((name) => !name.endsWith('.test.ts'));
  const text = files.map((name) => readFileSync(new URL(name, import.meta.url), 'utf8')).join('');
  expect(text.split('\n').length).toBeLessThanOrEqual(300);
});

test('`run` checks its values, takes its flag and prints its metric', async () => {
  const { path } = workspace();
  const [fused, plain] = [await pimc('run', path('p.pim')), await pimc('run', path('p.pim'), '--no-fuse')];
  expect(fused.stdout).toMatch(/^time +48 cycles.*^fused +14% of instructions$.*^check +exact$/ms);
  expect(plain.stdout).toMatch(/^time +51 cycles.*^fused +0.0%/ms);
  expect((await pimc('run', '--help')).stdout).toMatch(/--no-fuse +toy: switch off fusing/);
  expect((await pimc('targets', 'toy')).stdout).toMatch(/accessCycles +4 +cycles +assumed/);
});

test('the API checks its option, and another target ignores it with a warning', async () => {
  await expect(run(SOURCE, { fuse: 'no' })).rejects.toThrow('the option `fuse` is true or false');
  const { warnings } = await run(SOURCE, { target: 'amc', fuse: false });
  expect(warnings).toMatchObject([{ help: 'it is for `-t toy`' }]);
  await expect(run(SOURCE.replace('- 1', '/ 2'))).rejects.toThrow(/toy cannot run this.*program\.pim:5/s);
});

test('`--host auto` and `resident()` work on it', async () => {
  const source = `Input<i32> a(3), b(3); b.resident();
    Func f(x) = a(x) * b(x); Func half(x) = f(x) / 2; Func out(x) = half(x) + 1; Output out(3);`;
  const { report } = await run(source, { target: 'toy', host: 'auto' });
  expect(report.stages).toMatchObject([
    { name: 'f', placement: 'device' },
    { name: 'half', placement: 'host', cause: 'it only adds, subtracts and multiplies' },
    { name: 'out', placement: 'device' },
  ]);
  expect(report).toMatchObject({ check: { status: 'exact' }, resident: { inputs: ['b'], bytes: 12 } });
});

test('`sim` runs its assembly as edited', async () => {
  const { path, inputs } = workspace();
  await pimc('compile', path('p.pim'), '-o', path('build'));
  const simulated = async () => {
    expect((await pimc('sim', path('build'), ...inputs, '-o', path('out.csv'))).status).toBe(0);
    return readFileSync(path('out.csv'), 'utf8').match(/\d+/g).map(Number);
  };
  expect(await simulated()).toEqual([12, 25, 38]);
  writeFileSync(path('build', 'main.asm'), readFileSync(path('build', 'main.asm'), 'utf8').replace('sub', 'add'));
  expect(await simulated()).toEqual([14, 27, 40]);
});

test('its profile page has its stalls, its advice, and the cycles of each line', async () => {
  const { page, report } = await run(SOURCE, { page: true, fuse: false });
  expect(textOf(page)).toMatch(/The core waits for its bank.*--set accessCycles=2/s);
  const farFromFloor = await run(SOURCE, { page: true, fuse: false, set: { accessCycles: 1 } });
  expect(textOf(farFromFloor.page)).toContain('Leave out --no-fuse');
  const lines = listingOf(page).rows.flat();
  expect(lines.reduce((sum, cycles) => sum + cycles)).toBe(report.cycles);
});

test('`sweep` has its flag as an axis and its metric as a column, and still opens older results', async () => {
  const { path } = workspace();
  const entry = fileURLToPath(new URL('worker.ts', import.meta.url));
  await build({
    entryPoints: [entry],
    bundle: true,
    platform: 'node',
    mainFields: ['module', 'main'],
    external: ['sharp'],
    outfile: path('worker.cjs'),
    logLevel: 'error',
  });
  setWorkerScript(path('worker.cjs'));
  onTestFinished(() => setWorkerScript(undefined));
  const grid = ['--fuse', 'on,off', '--set', 'accessCycles=1,4', '-j', '1'];
  expect((await pimc('sweep', path('p.pim'), ...grid, '-o', path('r.csv'))).status).toBe(0);
  expect(readRows(path('r.csv')).map(({ fuse, cycles, fusedShare }) => [fuse, cycles, fusedShare > 0])).toEqual([
    [true, 21, true],
    [false, 24, false],
    [true, 48, true],
    [false, 51, false],
  ]);
  const [older] = readRows(fileURLToPath(new URL('../sweep/fixtures/version-1.csv', import.meta.url)));
  expect(older.fusedShare).toBeNull();
});
