import { expect, test } from 'vitest';
import { loadProgram } from '../../src/api/program.js';
import { evaluate, run } from '../../src/index.js';
import { checkDrawable, checkMemory } from '../../src/reference/index.js';
import { valuesOf } from '../helpers/arrays.js';

const repeat = (count: number, part: (i: number) => string, between = '\n') =>
  Array.from({ length: count }, (_, i) => part(i)).join(between);

const valuesOfF = async (source: string) => valuesOf((await evaluate(source)).outputs.f);

test.each([
  ['RDom r(0, 2000000000, 0, 2000000000); Func f() = sum(r.x ^ r.y);', /`f` takes about \de\+19 operations/],
  ['RDom r(0, 2000000000); Func f(x) = 0; f(x) += r ^ x; Output f(100000);', /limit is 1e\+13/],
  ['Func f(x, y) = f64(x); Output f(40000, 40000);', /would hold 12 GiB; the limit is 8 GiB/],
  [`${repeat(9, (i) => `Input<f32> a${i}(16384, 16384);`)} Func f() = 1;`, /with `a8`.*would hold 9 GiB/],
])('refuses %s', (source, message) => expect(run(source, { target: 'reference' })).rejects.toThrow(message));

test('a sum that is the same for every point counts once', async () => {
  const source = 'RDom r(0, 4000000); Func g(x) = x + sum(r & 1); Func f() = maximum(g(r)); Output f();';
  expect(await valuesOfF(source)).toEqual([3_999_999 + 2_000_000]);
});

test('a Func that has been read no longer counts as held', () => {
  const chain = `Func g[0](x) = x; for (j = 1; j < 20; j++) { Func g[j](x) = g[j - 1](x) * g[j - 1](x + 1); }
    Func f(x) = g[19](x); Output f(N);`;
  expect(() => checkMemory(loadProgram(`const N = 1 << 29; ${chain}`, {}))).not.toThrow();
  expect(() => checkMemory(loadProgram(`const N = 3 << 29; ${chain}`, {}))).toThrow(/limit is 8 GiB/);
});

test('random data have a limit too', () => {
  const input = { name: 'a', type: 'f64', extents: [2 ** 30], feedsFloatSum: false } as const;
  expect(() => checkDrawable([input])).not.toThrow();
  expect(() => checkDrawable([input, input])).toThrow(/16 GiB of random data/);
});

test('a chain of the deepest expressions fits the stack', async () => {
  const source = `Func g[0](x) = x; for (j = 1; j <= 12; j++) { Func g[j](x) = g[j - 1](x)${' + x'.repeat(990)}; }
    Func f(x) = g[12](x); Output f(2);`;
  expect(await valuesOfF(source)).toEqual([0, 1 + 12 * 990]);
});

test('so do the deepest reductions, with the most conditions', async () => {
  const domain = (i: number) =>
    `RDom r${i}(1, 1, 0, 1, 0, 1, 0, 1); for (j = 0; j < 32; j++) r${i}.where(r${i}.x != j + 2);`;
  const source = `${repeat(8, domain)}
    Expr t0 = ${repeat(8, (i) => `r${i}.x`, ' + ')}${' + x'.repeat(970)};
    ${repeat(8, (i) => `Expr t${i + 1} = sum(r${i}, t${i});`)}
    Func f(x) = t8; Output f(2);`;
  expect(await valuesOfF(source)).toEqual([8, 978]);
});

test('a definition may have more values than the engine has room for variables', async () => {
  const source = `RDom r(0, 2); ${repeat(30, (j) => `Func g${j}(x) = sum(r + ${repeat(200, (i) => `(x + ${200 * j + i})`, ' + ')});`)}
    Func f(x) = ${repeat(30, (j) => `g${j}(x)`, ' + ')}; Output f(2);`;
  const constant = 30 + 6000 * 5999;
  expect(await valuesOfF(source)).toEqual([constant, constant + 2 * 6000]);
});
