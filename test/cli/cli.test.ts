import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { encodeNpy } from '../../src/io/npy.js';
import { simb } from '../../src/targets/simb/index.js';
import { arrayOf } from '../helpers/arrays.js';
import { pimc } from '../helpers/cli.js';
import { scratchFolder } from '../helpers/scratch.js';

const SMALL = ['--set', 'cubes=1', '--set', 'vaults=1'];

function workspace() {
  const path = scratchFolder();
  writeFileSync(path('p.pim'), 'Input<f32> a(W, H);\nFunc f(x, y) = a(x, y) * 3;\nOutput f(W, H);\n');
  writeFileSync(path('a.CSV'), '1,2\n3,4\n');
  return {
    path,
    program: [path('p.pim'), '-i', path('a.CSV'), ...SMALL],
    read: (name: string) => readFileSync(path(name), 'utf8'),
  };
}

afterEach(() => vi.restoreAllMocks());

test('run writes its output and prints a report with units', async () => {
  const { path, program, read } = workspace();
  const { status, stdout, stderr } = await pimc('run', ...program, '-o', `f=${path('f.csv')}`);
  expect([status, stderr, read('f.csv')]).toEqual([0, '', '3,6\n9,12\n']);
  expect(stdout).toMatch(/^time +[\d,]+ cycles, [\d.]+ .s$/m);
  expect(stdout).toMatch(/^check +exact$/m);
});

test('--json prints the report alone', async () => {
  const { stdout } = await pimc('run', ...workspace().program, '--json', '--no-check');
  expect(JSON.parse(stdout)).toMatchObject({ formatVersion: 1, target: 'simb', check: { status: 'skipped' } });
});

test('sim runs the assembly as it is edited, and a fault exits with 3', async () => {
  const { path, program, read } = workspace();
  const sim = () => pimc('sim', path('build'), '-i', path('a.CSV'), '-o', path('f.csv'));
  await pimc('compile', ...program, '-o', path('build'));
  writeFileSync(
    path('build/f.asm'),
    `\uFEFF${read('build/f.asm').replaceAll('comp mul', 'comp add').replaceAll('\n', '\r\n')}`,
    'utf16le',
  );
  expect([(await sim()).status, read('f.csv')]).toEqual([0, '4,5\n6,7\n']);
  // a0 numbers the PEs, so it is no aligned address.
  writeFileSync(path('build/f.asm'), 'ld_rf d0, [a0]\n');
  expect([(await sim()).status, read('f.csv')]).toEqual([3, '4,5\n6,7\n']);
});

test('compile prints assembly, or the IR', async () => {
  const { program } = workspace();
  expect((await pimc('compile', ...program)).stdout).toMatch(/comp mul/);
  expect((await pimc('compile', ...program, '--emit', 'ir')).stdout).toMatch(/^\/\/ ---- front end ----\n/);
});

test('a failed check exits with 3, names the place, and leaves old outputs', async () => {
  const { path, program, read } = workspace();
  const { open } = simb;
  vi.spyOn(simb, 'open').mockImplementation((manifest, readText, options) =>
    open(manifest, (file) => readText(file).replaceAll('comp mul', 'comp add'), options),
  );
  writeFileSync(path('f.csv'), 'old');
  const { status, stderr } = await pimc('run', ...program, '-o', path('f.csv'));
  expect([status, read('f.csv')]).toEqual([3, 'old']);
  expect(stderr).toMatch('f(0, 0) is 4, but the reference gives 3');
});

test('a bug of ours exits with 70', async () => {
  vi.spyOn(simb, 'compile').mockRejectedValue(new TypeError('oops'));
  expect(await pimc('run', ...workspace().program)).toMatchObject({
    status: 70,
    stderr: expect.stringMatching(/has a bug/),
  });
});

test.each([
  ['-o', 'no/such/folder/f.npy', /folder does not exist/],
  ['-o', 'f.doc', /array files end in/],
  ['-o', 'g=f.npy', /no Output `g`/],
  ['-i', 'a=again.npy', /given twice/],
  ['-m', 'absent.json', /cannot read absent\.json/],
  ['--set', 'dram.tRPP=1', /did you mean/],
  ['-t', 'hbm', /no target `hbm`/],
])('%s %s exits with 1', async (flag, value, message) => {
  const { status, stdout, stderr } = await pimc('run', ...workspace().program, flag, value);
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(message);
});

test.each([
  ['run', '-o', 'link.txt', /would overwrite .*p\.pim/],
  ['run', '-o', 'p.pim/f.npy', /folder does not exist|not a folder/],
  ['compile', '-o', 'p.pim', /is not a folder/],
  ['compile', '-o', '', /manifest\.json is not from an earlier build/],
  ['sweep', '--plot', 'link.svg', /would overwrite .*p\.pim/],
])('%s %s %s is refused before anything is compiled', async (command, flag, name, message) => {
  const { path, program } = workspace();
  const compile = vi.spyOn(simb, 'compile');
  for (const link of ['link.txt', 'link.svg']) symlinkSync(path('p.pim'), path(link));
  writeFileSync(path('manifest.json'), '{}');
  const { status, stderr } = await pimc(command, ...program, flag, path(name));
  expect([status, stderr, compile.mock.calls]).toEqual([1, expect.stringMatching(message), []]);
});

test('.txt and .tsv are tables', async () => {
  const { path, read } = workspace();
  writeFileSync(path('a.txt'), '1 2\n3 4\n');
  await pimc('run', path('p.pim'), '-t', 'reference', '-i', path('a.txt'), '-o', path('f.tsv'), '-o', path('f.txt'));
  expect([read('f.tsv'), read('f.txt')]).toEqual(['3\t6\n9\t12\n', '3 6\n9 12\n']);
});

test.each([
  ['a.pt', 'safetensors.torch.save_file'],
  ['a.pth:fc.weight', 'torch.load'],
  ['a.tar.gz', 'unpack'],
  ['a.MAT', 'writematrix'],
  ['a.pgm', 'make a PNG'],
  ['a.xlsx', 'as CSV'],
])('%s is refused with its fix', async (name, fix) => {
  expect((await pimc('run', workspace().path('p.pim'), '-i', name)).stderr).toContain(fix);
});

test('a picture with its channels last is told of', async () => {
  const { path } = workspace();
  writeFileSync(path('p.pim'), 'Input<u8> a(W, H, C); Func f(x) = a(x, 0, 0); Output f(W);');
  writeFileSync(path('a.npy'), encodeNpy(arrayOf('u8', [], [5, 6, 3])));
  const { stderr } = await pimc('run', path('p.pim'), '-t', 'reference', '-i', path('a.npy'));
  expect(stderr).toMatch(/shape \(5, 6, 3\).*transpose\(2, 0, 1\)/s);
});

test.each(['', 'fly', 'run', 'run p.pim -D N=1.5', 'run p.pim --regalloc some', 'sim dir -D N=1'])(
  '`pimc %s` exits with 2',
  async (line) => {
    expect((await pimc(...line.split(' ').filter(Boolean))).status).toBe(2);
  },
);

test("targets lists presets, and a machine file's parameters", async () => {
  const path = scratchFolder();
  writeFileSync(path('m.json'), '{"dram": {"tRP": 15}}');
  expect((await pimc('targets')).stdout).toMatch(/-m ipim-ponb/);
  expect((await pimc('targets', 'simb', '-m', path('m.json'))).stdout).toMatch(/^dram\.tRP +15 +cycles +given/m);
  expect((await pimc('targets', 'ipim-ponb')).stdout).toMatch(/^processOnBaseDie +true +set by ipim-ponb/m);
});
