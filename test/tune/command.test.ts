import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { pimc } from '../helpers/cli.js';
import { scratchFolder } from '../helpers/scratch.js';

const SOURCE = 'Input<f32> a(200, 9);\nFunc f(x, y) = a(x, y) * 3;\nOutput f(200, 9);\n';

function workspace() {
  const path = scratchFolder();
  writeFileSync(path('p.pim'), SOURCE);
  return {
    path,
    tune: (...flags) => pimc('tune', path('p.pim'), '-t', 'amc', '--set', 'lanes=1', '--trials', '6', ...flags),
  };
}

test('it writes what `--schedule` takes, and can go on from there', async () => {
  const { path, tune } = workspace();
  const { status, stdout, stderr } = await tune('-o', path('best.pim'));
  expect([status, stderr]).toEqual([0, '']);
  const written = readFileSync(path('best.pim'), 'utf8');
  expect((await tune()).stdout).toBe(written);
  const { cycles } = JSON.parse(
    (await pimc('run', path('p.pim'), '--set', 'lanes=1', '--schedule', path('best.pim'), '--json')).stdout,
  );
  expect(stdout).toMatch(new RegExp(`^best +${cycles.toLocaleString('en')} cycles$`, 'm'));

  const again = JSON.parse(
    (await tune('--schedule', path('best.pim'), '-o', path('best.pim'), '--seed', '1', '--json')).stdout,
  );
  expect(again).toMatchObject({ ownCycles: cycles, schedule: readFileSync(path('best.pim'), 'utf8') });
});

test('an output that cannot be written, or is the program, is refused', async () => {
  const { path, tune } = workspace();
  expect(await tune('-o', path('p.pim'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/would overwrite/),
  });
  expect(readFileSync(path('p.pim'), 'utf8')).toBe(SOURCE);
  expect(await tune('-o', path('no', 'best.pim'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/folder does not exist/),
  });
  expect([(await tune('--trials', '-1', '-o', path('b.pim'))).status, existsSync(path('b.pim'))]).toEqual([1, false]);
});
