import { describe, expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { passesOf, refusalOf, runExactly } from './running.js';

const BLUR = `
  Input<f32> in(75, 41);
  Func edge = repeat_edge(in);
  Func across(x, y) = (edge(x - 1, y) + edge(x, y) + edge(x + 1, y)) / 3;
  Func out(x, y) = (across(x, y - 1) + across(x, y) + across(x, y + 1)) / 3;
  Output out(75, 41);
`;
const TILED = 'out.ipim_tile(x, y, xi, yi, 8, 8)';
const HISTOGRAM = `
  Input<u8> in(75, 41);
  RDom r(0, 75, 0, 41);
  Func out(b) = 0;
  out(in(r.x, r.y)) += 1;
  Output out(256);
`;

describe('each directive has its effect', () => {
  test('ipim_tile sets the tiles, and the input follows', async () => {
    const layouts = (await passesOf(`${BLUR} out.ipim_tile(x, y, xi, yi, 5, 3);`)).get('distribute');
    expect(layouts).toMatch(/out:\n {2}dimension 0: .* of 5 .*\n {2}dimension 1: .* of 3 /);
    expect(layouts).toMatch(/in:\n {2}dimension 0: .* of 5 /);
  });

  test('load_pgsm sends every read through the PGSM, where a group shares its halos', async () => {
    const plain = (await runExactly(`${BLUR} ${TILED};`)).report.instructions.byKind;
    const source = `${BLUR} ${TILED}.load_pgsm(xi, yi).vectorize(xi, 4);`;
    const staged = (await runExactly(source)).report.instructions.byKind;
    expect(plain.ld_pgsm ?? 0).toBe(0);
    expect(staged.ld_pgsm).toBeGreaterThan(0);
    const assembly = (await compile(source)).files['out.asm'];
    expect(assembly).not.toContain('ld_rf');
    expect(assembly).toMatch(/ld_pgsm .* pes=/);
  });

  test('vectorize packs four neighbours into a vector, even when the tile ends inside one', async () => {
    const source = `${BLUR} out.ipim_tile(x, y, xi, yi, 6, 5).vectorize(xi, 4);`;
    await runExactly(source);
    expect((await passesOf(source)).get('distribute')).toContain('4 points a vector');
  });

  test('compute_root makes a kernel, and compute_inline none', async () => {
    const stagesOf = async (schedule: string) =>
      (await runExactly(BLUR + schedule)).report.stages.map(({ name }) => name);
    expect(await stagesOf('across.compute_root();')).toEqual(['across', 'out']);
    expect(await stagesOf('across.compute_inline();')).toEqual(['out']);
  });

  test.each(['x', 'yi'])('compute_at(out, %s) computes into scratch space inside the tile', async (loop) => {
    const source = `${BLUR} ${TILED}.vectorize(xi, 4); across.compute_at(out, ${loop});`;
    await runExactly(source);
    const rows = loop === 'x' ? 10 : 3;
    const unrolledInFull = { set: { 'instructionCache.ideal': true } };
    expect((await passesOf(source, unrolledInFull)).get('build loops')).toMatch(
      new RegExp(`for across.y.unrolled in \\[0, ${rows}\\)`),
    );
  });

  test('split, reorder and unroll shape the loops, with a second copy for the remainder', async () => {
    const source = `${BLUR} ${TILED}.split(xi, xa, xb, 3).reorder(xb, yi, xa).unroll(xb);`;
    await runExactly(source);
    const loops = (await passesOf(source))
      .get('build loops')
      ?.match(/^.*for .*$/gm)
      ?.map((line) => line.trim());
    expect(loops).toEqual([
      'for out.xa in [0, 2):',
      'for out.yi in [0, 8):',
      'unrolled for out.xb in [0, 3):',
      'for out.yi in [0, 8):',
      "unrolled for out.xb' in [0, 2):",
    ]);
  });

  test('parallel spreads only the dimension that it names', async () => {
    const source = `${BLUR} out.parallel(y);`;
    await runExactly(source);
    expect((await passesOf(source)).get('distribute')).not.toContain('dimension 0');
  });

  test('update(n) can distribute a reduction', async () => {
    const source = `${HISTOGRAM} out.update(0).ipim_tile(r.x, r.y, xi, yi, 12, 7).vectorize(xi, 4);`;
    await runExactly(source);
    expect((await passesOf(source)).get('distribute')).toMatch(/in:\n {2}dimension 0: .* of 12 /);
  });

  test('compute_on_host moves one stage, and the report says so', async () => {
    const { report } = await runExactly(`${BLUR} across.compute_on_host();`);
    expect(report.stages.map(({ name, placement }) => `${name} ${placement}`)).toEqual(['across host', 'out device']);
    expect(report.host.work).toHaveLength(1);
  });

  test('load_pgsm with nothing to stage warns', async () => {
    const { warnings } = await compile(`Func out(x, y) = x + y; Output out(9, 9); ${TILED}.load_pgsm(xi, yi);`);
    expect(warnings?.map(({ message }) => message)).toEqual([expect.stringContaining('nothing to stage')]);
  });
});

describe('a PE with no tile still computes its part of a staged `compute_at` Func', () => {
  const chain = (size: string, read: string, schedule: string): string => `
    Input<i32> a(40, 40);
    Func e(x, y) = 3 * a(x, y);
    Func f(x, y) = e(x, y) + 1;
    Func out(x, y) = f(x, y) + f(${read});
    Output out(${size});
    ${schedule}.load_pgsm(xi, yi);
    f.compute_at(out, y);`;

  test.each([
    ['4, 3', 'x, y + 2', '4, 1'],
    ['3, 4', 'x + 2, y', '1, 4'],
    ['24, 24', 'x + 2, y + 2', '8, 8'],
    ['10, 10', 'x + 5, y + 5', '4, 4'],
  ])('over %s, reading f(%s), in tiles of %s', async (size, read, tile) => {
    const tiled = `out.ipim_tile(x, y, xi, yi, ${tile})`;
    for (const schedule of [tiled, `e.compute_at(out, y); ${tiled}`, `e.compute_root(); ${tiled}`]) {
      await runExactly(chain(size, read, schedule));
    }
  });
});

test('compute_at computes its Func in each definition that reads it', async () => {
  const source = `${BLUR} out(x, y) += across(x + 1, y - 2); across.compute_at(out, y); ${TILED}.load_pgsm(xi, yi);`;
  const { report } = await runExactly(source);
  expect(report.stages.map(({ name }) => name)).toEqual(['out']);
  expect((await passesOf(source)).get('build loops')).toMatch(/across\.bank\d+\(.*out\(.*across\.bank\d+\(/s);
});

describe('what does not fit is refused with the size needed and one that fits', () => {
  const LARGE = BLUR.replaceAll('75, 41', '2000, 2000');

  test('a tile beyond the PGSM', async () => {
    const scheduled = (w: number, h: number) =>
      `${LARGE} out.ipim_tile(x, y, xi, yi, ${w}, ${h}).load_pgsm(xi, yi).vectorize(xi, 4);`;
    const { message, help, span } = await refusalOf(scheduled(64, 64));
    expect(span?.lineText.slice(span.column - 1)).toMatch(/^load_pgsm/);
    const [, needed] = message.match(/needs (\d+) bytes of the PGSM, which has 8192/) ?? [];
    const [, w, h] = help?.match(/fits with (\d+) along `x` and (\d+) along `y`/) ?? [];
    await compile(scheduled(Number(w), Number(h)));
    await compile(scheduled(64, 64), { set: { pgsmBytes: Number(needed) } });
  });

  test('tiles of two Funcs beyond the PGSM', async () => {
    const scheduled = (first: string, second: string) =>
      `${LARGE} across.ipim_tile(x, y, xi, yi, ${first}).load_pgsm(xi, yi); out.ipim_tile(x, y, xi, yi, ${second}).load_pgsm(xi, yi);`;
    const { message, help } = await refusalOf(scheduled('16, 16', '16, 16'));
    expect(message).toMatch(/^staging `in` \(\d+ bytes\) for `across` needs \d+ bytes/);
    const sizesIn = (func: string): string =>
      `${help?.match(new RegExp(`(\\d+) along .x. and (\\d+) along .y. in .${func}.`))?.slice(1)}`;
    await compile(scheduled(sizesIn('across'), sizesIn('out')));
  });

  test('data beyond the banks', async () => {
    const { message, help } = await refusalOf(LARGE, { set: { bankBytes: 2048 } });
    expect(message).toMatch(/needs \d+ bytes of the bank, which has 2048/);
    await compile(LARGE, { set: { bankBytes: Number(help?.match(/bankBytes=(\d+)/)?.[1]) } });
  });

  test('code beyond the VSM', async () => {
    const scheduled = (w: number, h: number) =>
      `${LARGE} out.ipim_tile(x, y, xi, yi, ${w}, ${h}).unroll(xi).unroll(yi);`;
    const set = { vsmBytes: 32768 };
    const { message, help } = await refusalOf(scheduled(32, 32), { set });
    expect(message).toMatch(/code of `out` needs \d+ bytes of the VSM, which has 32768/);
    const [, w, h] = help?.match(/fits with (\d+) along `x` and (\d+) along `y`/) ?? [];
    await compile(scheduled(Number(w), Number(h)), { set });
  });
});

test.each([
  [`${BLUR} out.vectorize(x, 6);`, 'cannot be split by 6', 'multiple of 4'],
  [`${BLUR} out.vectorize(x, 4).vectorize(y, 4);`, 'one dimension', 'unroll'],
  [`${BLUR} out.split(x, xo, xi, 8).vectorize(xo);`, 'outer loop `xo`', 'innermost'],
  [`${BLUR} out.split(x, xo, xi, 8).parallel(xi);`, 'inner loop `xi`', 'ipim_tile'],
  [`${BLUR} ${TILED}; across.compute_at(out, x).parallel(y);`, 'cannot be parallel', 'compute_root'],
  [
    'Func f(x, y, z) = x + y + z; Output f(4, 4, 4); f.parallel(x).parallel(y).parallel(z);',
    'at most two',
    'two longest',
  ],
  ['Input<f64> a(8); Func f(i) = a(i) * 2; Output f(8);', 'no f64', 'compute_on_host'],
  ['Input<f16> a(8); Func f(i) = a(i) * 2; Output f(8);', 'no f16', 'use f32'],
])('refusal %#', async (source, cause, fix) => {
  const { message, help, span } = await refusalOf(source);
  expect(message).toContain(cause);
  expect(help).toContain(fix);
  expect(span).toBeDefined();
});

test("without our extensions, an operation that the paper's table lacks is refused where it is used", async () => {
  const set = { extensions: false };
  await runExactly(BLUR, { set });
  const { message, span } = await refusalOf('Input<f32> a(8);\nFunc f(i) = sqrt(a(i));\nOutput f(8);', { set });
  expect(message).toContain('comp sqrt.f32');
  expect(span).toMatchObject({ line: 2, column: 13 });
});

test('an overflow is explained though Funcs are computed inside one another, two deep', async () => {
  const source = `Input<i32> a(2, 2);
    Func edge = repeat_edge(a);
    Func inner(x, y) = edge(x, y + 1);
    Func middle(x, y) = inner(x, y) + inner(x + 1, y);
    Func out(x, y) = middle(x, y) + middle(x + 600, y + 2);
    Output out(2, 2);
    out.load_pgsm(x);
    middle.compute_at(out, x);
    inner.compute_at(middle, x);`;
  await expect(compile(source, { set: { cubes: 1, vaults: 1, pgsmBytes: 256 } })).rejects.toThrow(
    /PGSM.*it fits with/s,
  );
});
