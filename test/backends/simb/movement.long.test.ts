import { describe, expect, test } from 'vitest';
import { compile, simulate } from '../../../src/index.js';
import { corpusCase } from '../../helpers/corpus.js';
import { passesOf, runExactly, SMALL } from './running.js';

const image = (body: string, size = '150, 70') =>
  `const W = 150, H = 70; Input<f32> in(W, H); ${body} Output out(${size});`;

test('halos cross the PGSM, the VSM and the mesh, and the host sends each element once', async () => {
  const { source } = corpusCase('blur');
  const { report } = await runExactly(source, { defines: { W: 150, H: 70 } });
  for (const kind of ['wr_pgsm', 'wr_vsm', 'req', 'sync']) expect(report.instructions.byKind[kind]).toBeGreaterThan(0);
  const { steps } = JSON.parse(
    (await compile(source, { defines: { W: 150, H: 70 } })).files['manifest.json'] as string,
  );
  expect(steps.filter(({ kind }: { kind: string }) => kind === 'place')).toMatchObject([
    { buffer: { extents: [150, 70] } },
  ]);
  expect(JSON.stringify(steps)).not.toContain('broadcast');
});

test('without its exchanges a build gives other values', async () => {
  const { source, options } = corpusCase('blur');
  const { files } = await compile(source, { ...options, set: SMALL });
  const manifest = JSON.parse(files['manifest.json'] as string);
  manifest.steps = manifest.steps.filter(({ kernel }: { kernel?: string }) => !kernel?.includes('exchange'));
  const [whole, cut] = await Promise.all(
    [files, { ...files, 'manifest.json': JSON.stringify(manifest) }].map((each) => simulate({ files: each }, options)),
  );
  expect(cut.outputs.out.data).not.toEqual(whole.outputs.out.data);
});

test('a transpose needs no movement, since its layout is transposed too', async () => {
  const { report } = await runExactly(image('Func out(x, y) = in(y, x);', 'H, W'));
  expect(report.kernels).toHaveLength(1);
  expect(report.instructions.byKind.req ?? 0).toBe(0);
});

describe('reads that no halo can serve', () => {
  test.each([
    ['an array and its transpose', image('Func out(x, y) = in(x, y) + in(y, x);', 'H, H')],
    [
      'a stencil on both',
      image('Func e = mirror_image(in); Func out(x, y) = e(x, y) + e(y - 1, x) + e(y, x) + e(y + 1, x + 1);'),
    ],
    ['a flip', image('Func out(x, y) = in(x, y) - in(W - 1 - x, H - 1 - y);')],
    ['a warp', image('Func out(x, y) = in(clamp(i32(in(x, y) * W), 0, W - 1), (x * y) % H);')],
    ['a small warp', image('Func e = repeat_edge(in); Func out(x, y) = e(x + clamp(i32(in(x, y) * 5), 0, 4), y);')],
    ['a row for every row', image('Func out(x, y) = in(x, y) - in(x, 0);')],
    [
      'scans both ways',
      image(
        'Func out(x, y) = in(x, y); RDom r(1, W - 1); RDom s(1, H - 1); out(r, y) += out(r - 1, y); out(x, s) += out(x, s - 1);',
      ),
    ],
    [
      'a matrix product',
      'Input<i32> a(70, 33); Input<i32> b(41, 70); RDom k(0, 70); Func c(j, i) = sum(a(k, i) * b(j, k)); Output c(41, 33);',
    ],
  ])('%s', async (_, source) => {
    await runExactly(source);
  });
});

test('a reduction is combined across PEs, vaults and cubes, and read back everywhere', async () => {
  const source = image('RDom r(0, W, 0, H); Func peak() = maximum(in(r.x, r.y)); Func out(x, y) = peak() - in(x, y);');
  const { report } = await runExactly(source);
  expect(report.kernels.filter(({ name }) => /level\d+$/.test(name)).length).toBeGreaterThan(2);
});

test('the default schedule inlines what is cheap to repeat, and stores what is not', async () => {
  const stagesOf = async (name: string) => {
    const passes = await passesOf(corpusCase(name).source, { defines: { W: 900, H: 500 } });
    return passes.get('inline')?.match(/^Func<\w+> \S+(?=\()/gm)?.length;
  };
  expect(await stagesOf('blur')).toBe(1);
  expect(await stagesOf('stencil_chain')).toBeGreaterThanOrEqual(16);
});

test.each([
  [
    'a tile that starts before its array',
    'Input<i32> a(3, 4); Func e = repeat_edge(a); Func f(x, y) = e(x, y + 1); Output f(1, 4);',
  ],
  [
    'a Func read only through a clamp',
    'Input<i32> a(5); Func f(x) = a(x); Func g(x) = f(clamp(x, 0, 2)); Output g(5); f.compute_root();',
  ],
  [
    'a Func whose only read folds away',
    'Input<i32> a(5); Func f(x) = a(x); Func g(x) = select(bool(0), f(x), x); Output g(5); f.compute_root();',
  ],
  [
    'an odd split beside a vectorised Func',
    'Input<i32> a(40); Func f(x) = a(x); Func g(x) = f(x) + f(x + 1); Output g(39); f.compute_root().vectorize(x, 4); g.split(x, x, xi, 3);',
  ],
  [
    'an odd split beside a vectorised update',
    'Input<i32> a(40); Func f(x) = a(x); f(x) += x; Output f(40); f.split(x, x, xi, 3); f.update(0).vectorize(x, 4);',
  ],
  [
    'a scan whose splits leave remainders',
    'Input<i32> a(7); Func f(x) = a(x); RDom r(1, 6); f(r) += f(r - 1); Output f(7); f.update(0).split(r, r, ri, 3).split(ri, ri, rj, 2);',
  ],
  [
    'a long sum inlined into the host',
    'Input<i32> a(50); RDom r(0, 50); Func f() = sum(a(r)); Func g() = f(); Output g(); g.compute_on_host(); f.compute_inline();',
  ],
])('%s', async (_, source) => {
  await runExactly(source);
  await runExactly(source, { set: { cubes: 1, vaults: 1, groups: 1, pes: 1 } });
});

test('stencils that clamp their own reads are not inlined into one that must fetch word by word', async () => {
  const stencil = (f) => `${f}(max(x - 1, 0), y) + ${f}(x, min(y + 1, H - 1))`;
  const source = image(
    `Func a(x, y) = ${stencil('in')}; Func b(x, y) = ${stencil('a')}; Func out(x, y) = ${stencil('b')};`,
  );
  const { report } = await runExactly(source, { set: SMALL });
  expect(report.instructions.byKind.ld_crf).toBeUndefined();
});
