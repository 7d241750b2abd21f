/** `iterate`, and the other constructs that need more than a fixed list of commands. */
import { expect, test } from 'vitest';
import { compile, run } from '../../../src/index.js';
import { arrayOf, valuesOf } from '../../helpers/arrays.js';
import { draws, range } from '../../language/case.js';

const OPTIONS = { target: 'hbm-pim', set: { channels: 2 }, verify: true };
const halves = (values: number[], shape?: number[]) => arrayOf('f16', values, shape);
const fractions = (count: number, scale: number, seed: number) =>
  draws(count, 2001, seed).map((value) => (value / 1000 - 1) * scale);

async function stepsInLoop(source: string) {
  const { steps } = JSON.parse((await compile(source, OPTIONS)).files['manifest.json'] as string);
  const kinds = steps.map(({ kind, layout }) => (layout ? `${kind} ${layout.array}` : kind));
  return kinds.slice(kinds.indexOf('loop') + 1, kinds.indexOf('endLoop')).filter((kind) => kind !== 'note');
}

const N = 300;
const [a, b] = [draws(N, 7, 1), draws(N, 5, 2)];
const inputs = { a: halves(a), b: halves(b) };
const TWO = 'Input<f16> a(N), b(N); State<f16> p(N) = a, q(N) = b;';

test.each([
  ['one after the other', 'Func q1(x) = q(x) - p(x); Func p1(x) = p(x) + q1(x);', (p, q) => [q, q - p]],
  ['each from the old other', 'Func p1(x) = p(x) + q(x); Func q1(x) = q(x) - p(x);', (p, q) => [p + q, q - p]],
])('States that are updated %s stay in the banks', async (_, body, step) => {
  const source = `${TWO} iterate (t, 4) { ${body} p = p1; q = q1; } Output p(N), q(N);`;
  const last = range(N).map((x) => range(4).reduce(([p, q]) => step(p, q), [a[x], b[x]]));
  for (const machine of ['hbm-pim', 'hbm-pim-2ba', 'hbm-pim-strict']) {
    const { outputs } = await run(source, { ...OPTIONS, machine, inputs });
    expect([valuesOf(outputs.p), valuesOf(outputs.q)]).toEqual([0, 1].map((at) => last.map((pair) => pair[at])));
  }
  expect(await stepsInLoop(`const N = ${N}; ${source}`)).toEqual(['kernel']);
});

test('a State in the banks has its first value after no trips, and only the device’s work grows with them', async () => {
  const source = `${TWO} Param<i32> n; iterate (t, n) { Func next(x) = p(x) + b(x); p = next; } Output p(N);`;
  const [none, some, more] = await Promise.all(
    [0, 2, 6].map((n) => run(source, { ...OPTIONS, inputs, params: { n } })),
  );
  expect(valuesOf(none.outputs.p)).toEqual(a);
  expect(valuesOf(more.outputs.p)).toEqual(a.map((value, x) => value + 6 * b[x]));
  expect(more.report.host.bytesOut).toBe(some.report.host.bytesOut);
  expect(none.report.bound.cycles).toBe(0);
  expect(more.report.bound.cycles).toBeGreaterThan(2 * some.report.bound.cycles);
  expect(more.report.plainHbm.cycles).toBeGreaterThan(2 * some.report.plainHbm.cycles);
});

test('a State that is also read in other lanes, or by `until`, keeps its old value for them', async () => {
  const source = `${TWO} iterate (t, 50) { Func next(x) = p(x) + 1; Func seen(x) = p(N - 1 - x) + p(0) + 1;
    until (p(0) > a(0) + 1); p = next; q = seen; } Output p(N), q(N);`;
  const { outputs, report } = await run(source, { ...OPTIONS, inputs });
  expect(valuesOf(outputs.q)).toEqual(a.map((_, x) => a[N - 1 - x] + 2 + a[0] + 3));
  expect(report.iterations).toEqual([3]);
  expect(report.stages).toContainEqual(expect.objectContaining({ name: 'until', placement: 'host' }));
  expect(report.host.work.join()).toContain("the host evaluates a loop's `until`");
});

const H = 160;
const RNN = `Input<f16> w(${H}, ${H}), xs(${H}, 6); w.resident(); State<f16> h(${H}) = 0; RDom k(0, ${H});
  iterate (step, 6) {
    Func now(i) = xs(i, step);
    Func next(i) = relu(sum(w(k, i) * h(k)) + now(i));
    h = next;
  } Output h(${H});`;
const dense = { w: halves(fractions(H * H, 0.1, 3), [H, H]), xs: halves(fractions(6 * H, 1, 4), [6, H]) };

test('a recurrent layer places its weights once, and each trip is held to its own order of additions', async () => {
  const source = `${RNN} now.compute_on_host();`;
  const { outputs, report } = await run(source, { ...OPTIONS, inputs: dense });
  expect(report.check).toMatchObject({ status: 'within-bound', method: 'stated-order', relativeBound: 0 });
  expect(report.resident).toMatchObject({ inputs: ['w'], bytes: 2 * H * H });
  expect(await stepsInLoop(source)).not.toContain('place w');
  const [w, xs] = [valuesOf(dense.w), valuesOf(dense.xs)];
  const next = (h, step) =>
    h.map((_, i) =>
      Math.max(
        0,
        h.reduce((sum, v, k) => sum + w[i * H + k] * v, xs[step * H + i]),
      ),
    );
  const expected = range(6).reduce(next, Array(H).fill(0));
  for (const [i, value] of valuesOf(outputs.h).entries()) expect(value).toBeCloseTo(expected[i], 1);
});

test('a power iteration inside another loop, partly on the host, is checked as sharply', async () => {
  const source = `Input<f16> w(${H}, ${H}), xs(${H}, 6); Func first(i) = xs(i, 0); State<f16> v(${H}) = first; RDom k(0, ${H});
    iterate (outer, 2) {
      iterate (inner, 9) {
        Func grown(i) = sum(w(k, i) * v(k)); Func square() = sum(grown(k) * grown(k));
        Func scale() = 1 / sqrt(square()); Func next(i) = grown(i) * scale();
        until (inner > outer); v = next;
      }
      Func twice(i) = v(i) * 2; v = twice;
    } Output v(${H});`;
  const { report } = await run(source, { ...OPTIONS, inputs: dense, host: 'auto' });
  expect(report.iterations).toEqual([2, 5]);
  expect(report.stages.flatMap(({ name, placement }) => (placement === 'host' ? name : []))).toEqual([
    'scale',
    'until',
  ]);
  expect(report.check).toMatchObject({ status: 'within-bound', method: 'stated-order', relativeBound: 0 });
});

test('a cache on the host grows at the cost of its updates, and the units read it', async () => {
  const source = `Input<f16> a(N), b(N); State<f16> cache(N) = 0, total(N) = 0;
    iterate (step, 3) { Func grown(x) = cache(x); grown(step) = a(step); Func more(x) = total(x) + grown(x) * b(x);
      cache = grown; total = more; } Output total(N);`;
  const { outputs, report } = await run(source, { ...OPTIONS, inputs, host: 'auto' });
  expect(valuesOf(outputs.total)).toEqual(a.map((value, x) => (x < 3 ? (3 - x) * value * b[x] : 0)));
  expect(report.host.work).toContainEqual(expect.stringMatching(/^grown: 6 operations, because/));
});

test('the parts of an f16 tuple run in the units', async () => {
  const source =
    'Input<f16> a(N), b(N); Func z(x) = {a(x) + b(x), a(x) - b(x)}; Func f(x) = z(x)[0] * z(x)[1]; Output f(N);';
  const { outputs, report } = await run(source, { ...OPTIONS, inputs });
  expect(valuesOf(outputs.f)).toEqual(a.map((value, x) => (value + b[x]) * (value - b[x])));
  expect(report.stages).toMatchObject([{ name: 'f', placement: 'device' }]);
});

test.each([
  ['RDom j(0, n(x)); Func f(x) = sum(a(clamp(j, 0, 7)));', 'the bounds of an RDom must be constants'],
  ['RDom j(0, n(x)); Func f(x) = f16(0); f(x) += a(x);  f(x) += a(clamp(j, 0, 7));', 'the bounds of an RDom'],
  ['Param<i32> p = 1; Func f(x) = a(x + p);', 'no index can follow a Param'],
  ['RDom r(a); Func best() = argmin(a(r)); Func f(x) = best()[1];', 'hbm-pim cannot run this'],
  ['Func g(x) = -a(x); Func e = repeat_edge(g, {{0, 8}}); Func f(x) = e(x - 1);', 'this index is not linear'],
])('%s is refused, with a fix that works', async (funcs, cause) => {
  const source = `Input<f16> a(8); Input<i32> n(4); ${funcs} Output f(4);`;
  const options = { ...OPTIONS, inputs: { n: arrayOf('i32', [0, 3, 8, 1]) } };
  await expect(run(source, options)).rejects.toThrow(new RegExp(`${cause}.*--host auto`, 's'));
  expect((await run(source, { ...options, host: 'auto' })).report.check.status).toBe('exact');
});
