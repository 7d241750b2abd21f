import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCli } from '../../src/cli/index.js';
import { scratchFolder } from '../helpers/scratch.js';
import { RUNS, textOf } from '../report/runs.js';

/** An argument that starts with `@` is a path in a new folder. */
function workspace(source = 'Input<f32> a(W, H);\nFunc f(x, y) = a(x, y) * 3;\nOutput f(W, H);\n') {
  const path = scratchFolder();
  writeFileSync(path('p.pim'), source);
  writeFileSync(path('a.csv'), '1,2\n3,4\n');
  writeFileSync(path('m.json'), '{"cubes": 1, "vaults": 2}');
  async function pimc(line: string) {
    let [stdout, stderr] = ['', ''];
    const args = line.split(' ').map((word) => (word.startsWith('@') ? path(word.slice(1)) : word));
    const status = await runCli(args, {
      stdout: { write: (text) => (stdout += text) },
      stderr: { write: (text) => (stderr += text) },
    });
    return { status, stdout, stderr };
  }
  return { path, pimc, read: (name: string) => readFileSync(path(name), 'utf8') };
}

const PROGRAM = '@p.pim -i @a.csv -m @m.json';

test('run and sim write a page and a trace beside their outputs', async () => {
  const { pimc, read } = workspace();
  const ran = await pimc(`run ${PROGRAM} -o @f.csv --report @r.html --trace @r.json --json`);
  expect([ran.status, ran.stderr, read('f.csv')]).toEqual([0, '', '3,6\n9,12\n']);
  expect(JSON.parse(read('r.json')).otherData.to).toBe(JSON.parse(ran.stdout).cycles);

  await pimc(`compile ${PROGRAM} -o @build`);
  const simulated = await pimc('sim @build --report @s.html --trace @s.json --trace-unit 0 --trace-window 2:9');
  expect(simulated.stderr).toMatch(/covers only cycles 2 to 9 .*--trace-window 9:/s);
  for (const page of ['r.html', 's.html']) expect(textOf(read(page))).toContain('Func f(x, y) = a(x, y) * 3;');
  expect((await pimc('sim @build --trace @build/manifest.json')).stderr).toContain('would overwrite');
});

test('a failed check writes the page and the trace, but no array', async () => {
  const { pimc, read, path } = workspace(RUNS['hbm-pim'].source);
  const { status } = await pimc(
    'run @p.pim -t hbm-pim --set channels=1 --ordering none -o @f.npy --report @r.html --trace @r.json',
  );
  expect([status, existsSync(path('f.npy')), existsSync(path('r.json'))]).toEqual([3, false, true]);
  expect(textOf(read('r.html'))).toMatch(/the check failed: out\(.*--ordering orderlight/s);
});

test.each([
  ['--report @p.pim', 1, 'would overwrite'],
  ['--report @link/a.csv', 1, 'would overwrite'],
  ['--trace @m.json', 1, 'would overwrite'],
  ['--report @x --trace @link/x', 1, 'two outputs would be written'],
  ['--report @f.csv -o @f.csv', 1, 'two outputs would be written'],
  ['--report @r.html --trace @none/t.json', 1, 'its folder does not exist'],
  ['--report @r.html --trace @t.json --trace-unit 2', 1, 'there is no vault 2'],
  ['--trace-window 0:5', 1, 'no trace is asked for'],
  ['--trace @t.json --trace-window 9:3', 2, 'must end after it starts'],
  ['--trace @t.json --trace-window 100', 2, 'two cycles'],
  ['--report @r.html -t reference', 1, 'the reference evaluator'],
])('%s is refused, and nothing is written', async (flags, expected, message) => {
  const { pimc, path, read } = workspace();
  symlinkSync(path(), path('link'));
  const contents = () => [readdirSync(path()), ['p.pim', 'a.csv', 'm.json'].map(read)];
  const before = contents();
  const { status, stderr } = await pimc(`run ${PROGRAM} ${flags}`);
  expect([status, stderr, contents()]).toEqual([expected, expect.stringContaining(message), before]);
});
