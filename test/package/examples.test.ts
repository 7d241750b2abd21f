import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { pimc } from '../helpers/cli.js';
import { scratchFolder } from '../helpers/scratch.js';

const EXAMPLES = new URL('../../examples/', import.meta.url);
const programsIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.pim'))
    .sort();

test('every example is listed with a summary, and all can be copied', async () => {
  const { stdout } = await pimc('examples');
  for (const file of programsIn(EXAMPLES)) expect(stdout).toMatch(new RegExp(`^${file.slice(0, -4)}  +\\S.{8,}$`, 'm'));
  const path = scratchFolder();
  await pimc('examples', '--all', '-o', path('mine'));
  expect(programsIn(path('mine'))).toEqual(programsIn(EXAMPLES));
});

test('a copy goes to a file or into a folder, and never replaces an edited one', async () => {
  const path = scratchFolder();
  const original = readFileSync(new URL('amc/dgemm.pim', EXAMPLES), 'utf8');
  for (const out of [path(), path(), path('new', 'mine.pim')])
    expect((await pimc('examples', 'dgemm', '-o', out)).status).toBe(0);
  for (const file of ['dgemm.pim', 'new/mine.pim']) expect(readFileSync(path(file), 'utf8')).toBe(original);

  writeFileSync(path('dgemm.pim'), 'edited');
  expect(await pimc('examples', 'amc/dgemm.pim', '-o', path())).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/exists already/),
  });
  expect(readFileSync(path('dgemm.pim'), 'utf8')).toBe('edited');
});

test.each([
  [['daxpy'], 1, /`amc\/daxpy` or `hbm-pim\/daxpy`/],
  [['blurr'], 1, /`blur`/],
  [['../package'], 1, /no example/],
  [['blur', '--all'], 2, /not both/],
  [['-o', 'somewhere'], 2, /needs the name/],
])('examples %j is refused', async (args, status, message) => {
  expect(await pimc('examples', ...args)).toMatchObject({ status, stderr: expect.stringMatching(message) });
});
