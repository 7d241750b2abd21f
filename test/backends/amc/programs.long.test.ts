import { describe, expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { refusalOf } from '../simb/running.js';
import { runOnAmc, tilingsOf } from './running.js';

const PROGRAMS = {
  'a product of matrices that no tile divides': `Input<f64> a(45, 71); Input<f64> b(77, 45); RDom k(0, 45);
    Func c(j, i) = f64(0); c(j, i) += a(k, i) * b(j, k); Output c(77, 71);`,
  'a sum with unrolled terms': `Input<i32> a(103, 40); RDom r(2, 101); r.where(r != 7); Func s(y) = 5; s(y) += a(r, y);
    Output s(40); s.update(0).unroll(r, 4);`,
  'a sum whose longest variable is shorter than the lanes need': `Input<i32> a(40, 9, 9); RDom r(0, 40, 0, 9, 0, 9);
    Func out() = sum(a(r.x, r.y, r.z)); Output out();`,
  'a long sum with a remainder': 'Input<i32> a(70001); RDom r(1, 70000); Func out() = sum(a(r) * r); Output out();',
  'a maximum for each of three planes, under a condition': `Input<f32> a(203, 67, 3); RDom r(0, 203, 0, 67);
    r.where(r.x != r.y); Func out(c) = maximum(a(r.x, r.y, c)); Output out(3);`,
  'a float product, which keeps its order':
    'Input<f64> a(300); RDom r(0, 300); Func out() = product(a(r) + 0.6); Output out();',
  'a histogram with a remainder': `Input<u8> a(131, 77); RDom r(0, 131, 0, 77); Func h(b) = b; h(a(r.x, r.y) / 8) += r.y;
    Output h(32);`,
  'a scatter in which the last write wins': `Input<u8> a(200); RDom r(0, 200); Func f(b) = -1; f(a(r) % 16) = r; Output f(16);`,
  'updates whose last tile overlaps the one before': `Input<i32> a(75, 41); RDom r(1, 40); Func f(x, y) = a(x, y);
    f(x, r) += 3 * f(x, r - 1); f(x, y) = f(x, y) * 2 + x; Output f(75, 41);`,
  'an image whose edges get kernels of their own': `Input<f32> a(259, 131); Func e = mirror_interior(a);
    Func out(x, y) = e(x - 2, y) + e(x + 3, y - 1) * a(clamp(x + 1, 0, 258), y); Output out(259, 131);`,
  'a read that only its condition keeps in range': `Input<i32> a(50); RDom r(-3, 90); r.where(x + r >= 0 && x + r < 50);
    Func out(x) = sum(a(x + r)); Output out(50);`,
  'f64 functions': 'Input<f64> a(70); Func out(i) = exp(a(i)) + sin(a(i) * 9) * log(a(i) + 1); Output out(70);',
};

describe.each([{ set: { lanes: 32 } }, { set: { lanes: 3, affinity: 'cube' }, memoryAware: false }])(
  'with %j',
  (options) => {
    test.each(Object.entries(PROGRAMS))('%s', async (_, source) => {
      await runOnAmc(source, options);
    });
  },
);

test('a host stage between two on the device', async () => {
  const { report } = await runOnAmc(`Input<f32> a(40); Func f(i) = a(i) * 2; Func g(i) = f32(f16(f(i)) * f16(f(i + 1)));
    Func out(i) = g(i) + f(i); Output out(39); g.compute_on_host();`);
  expect(report.stages.map(({ placement }) => placement)).toEqual(['device', 'host', 'device']);
});

test('a loop that outgrows the buffer is split', async () => {
  const chain = Array.from({ length: 60 }).reduce((sofar, _, n) => `(${sofar} ^ ${n}) * a(i)`, 'i');
  const source = `Input<i32> a(200); Func out(i) = ${chain}; Output out(200);`;
  expect((await tilingsOf(source, { set: { bufferBundles: 64 } })).at(-1)).toMatch(/^out:/);
  expect((await tilingsOf(source, { set: { bufferBundles: 64 } })).join()).toContain('out.part');
});

test('a reduction with one result uses all the lanes', async () => {
  const tilings = await tilingsOf('Input<f32> a(65536); RDom r(0, 65536); Func out() = maximum(a(r)); Output out();');
  expect(tilings[0]).toMatch(/32 elements.*32 lanes/);
});

test('a product of matrices takes fewer accumulators where that fills the lanes', async () => {
  const source = `Input<f64> a(80, 384); Input<f64> b(64, 80); RDom k(0, 80); Func c(j, i) = sum(a(k, i) * b(j, k));
    Output c(64, 384);`;
  expect(await tilingsOf(source)).toEqual(['c: j in 32 elements x 2 lanes; i in 24 copies x 16 lanes']);
});

test('long rows start on a block of the vaults', async () => {
  const { files } = await compile('Func f(x, y) = f64(x + y); Output f(513, 4);', { target: 'amc' });
  expect(JSON.parse(String(files['manifest.json'])).steps.at(-1).buffer.strides).toEqual([8, 33 * 128]);
});

describe('directives', () => {
  const table = (schedule: string) =>
    `Input<f32> a(128, 128); Func out(x, y) = a(x, y) * 2; Output out(128, 128); ${schedule}`;

  test('choose the vectors, the copies, the lanes and the order of the loops', async () => {
    expect(await tilingsOf(table('out.vectorize(y, 16).unroll(x, 2).parallel(x);'))).toEqual([
      'out: y in 16 elements x 8 trips; x in 2 copies x 2 trips x 32 lanes',
    ]);
    expect((await tilingsOf(table('out.reorder(y, x);'), { set: { lanes: 1 } }))[0]).toMatch(/^out: y in/);
  });

  test.each([
    ['out.split(x, xo, xi, 8);', /does nothing/],
    [
      'Func g(x, y) = out(x, y) + 1; Func h(x, y) = g(x, y) * 3; Output h(9, 9); g.compute_at(h, y);',
      /computed in registers/,
    ],
  ])('%s warns that it cannot act', async (schedule, cause) => {
    const { warnings } = await runOnAmc(table(schedule));
    expect(warnings.map(({ message }) => message)).toEqual([expect.stringMatching(cause)]);
  });
});

test('f16 is refused where it stands', async () => {
  const { message, span, help } = await refusalOf('Input<f16> a(9);\nFunc out(i) = a(i) * 2; Output out(9);', {
    target: 'amc',
  });
  expect([message, span.line]).toEqual(['amc has no f16', 2]);
  expect(help).toContain('compute_on_host()');
});
