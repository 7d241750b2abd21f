import { describe, expect, test } from 'vitest';
import { loadProgram } from '../../src/api/program.js';
import { compile, run } from '../../src/index.js';
import { refusalOf, runExactly } from './simb/running.js';

const MACHINES = { simb: { cubes: 1, vaults: 1 }, amc: { lanes: 1 }, 'hbm-pim': { channels: 1 } };
const lines = (count: number, line: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => line(n)).join('\n');

async function statusOf(source: string, target: string) {
  return (await run(source, { target, set: MACHINES[target] })).report.check.status;
}

describe('expressions that would outgrow the stack', () => {
  const chain = (type: string, schedule = '') => `Input<${type}> in(8);
    Func f[0](x) = in(x);
    for (i = 1; i <= 2; i++) { Func f[i](x) = f[i - 1](x)${' + in(x)'.repeat(700)}; }
    Func out(x) = f[2](x) * 2; Output out(8); ${schedule}`;

  test('are not made by the default schedule', async () => {
    expect(await statusOf(chain('f16'), 'hbm-pim')).toBe('exact');
    expect(await statusOf(chain('f32'), 'simb')).toBe('exact');
  });

  test.each(['simb', 'amc'])('are refused on %s when the schedule asks for them', async (target) => {
    const { message, help } = await refusalOf(chain('f32', 'f[1].compute_inline();'), { target });
    expect(message).toMatch(
      /inlining `f\[1\]` makes an expression about 14\d\d operations deep, and the limit is 1200/,
    );
    expect(help).toBe('use `f[1].compute_root()`');
  });

  test('are refused when updates make them', async () => {
    const source = `Input<f16> in(8); Func out(x) = in(x);
      for (i = 0; i < 1300; i++) { out(x) += in(x); } Output out(8);`;
    expect((await refusalOf(source, { target: 'hbm-pim' })).message).toMatch(/more than 1200 operations deep/);
  });
});

test('a pyramid is refused on hbm-pim before inlining blows it up', async () => {
  const source = `Input<f16> in(1 << 24); Func f[0](x) = in(x);
    for (i = 1; i <= 24; i++) { Func f[i](x) = max(f[i - 1](2 * x), f[i - 1](2 * x + 1)); }
    Func out(x) = f[24](x); Output out(1);`;
  expect((await refusalOf(source, { target: 'hbm-pim' })).message).toMatch(/the only `max` that a unit has is `relu`/);
});

test('tiles too many to plan are refused with a size that is not', async () => {
  const source = 'Input<f32> in(100000000); Func out(x) = in(x); Output out(100000000); out.ipim_tile(x, xi, 1);';
  expect(await refusalOf(source)).toMatchObject({
    message: '`out` has 100000000 tiles along one dimension, and the limit is 262144',
    help: 'use tiles of at least 382 along it',
  });
});

test('an exchange of each element on its own meets the limit on work, and is named', async () => {
  const source = `const N = 100000000; Input<f32> in(N); Func edge = mirror_image(in);
    Func out(x) = edge(x + N / 2) + edge(x); Output out(N); out.vectorize(x, 4);`;
  const { message, help } = await refusalOf(source);
  expect(message).toMatch(/gave up planning how the PEs exchange `in.*` after 50 million steps/);
  expect(help).toContain('`vectorize`');
});

test('unrolled RVars share 64 copies on amc', async () => {
  const source = `Input<i32> in(64, 64, 8); RDom r(0, 64, 0, 64, 0, 8); Func out(x) = 0; out(x) += in(r.x, r.y, r.z);
    Output out(1); out.update(0).unroll(r.x).unroll(r.y).unroll(r.z);`;
  let terms = '';
  const onPass = (pass, print) => {
    if (pass === 'unroll terms') terms = print();
  };
  await compile(source, { target: 'amc', onPass });
  expect(terms.match(/\bin\(.*?, r\.y/g)).toHaveLength(64);
});

test('bounds are found when guarded reductions share one another, level upon level', () => {
  const level = (n: number) => `RDom r${n}(0, 4); r${n}.where(r${n} != x); RDom q${n}(0, 4); q${n}.where(q${n} != x);
    Expr s${n + 1} = sum(s${n} * g(x + r${n})) + sum(s${n} * g(x - q${n}));`;
  const source = `Func g(x) = f32(x); Expr s0 = g(x + 9); ${lines(24, level)} Func out(x) = s24; Output out(8);`;
  expect(loadProgram(source, {}).regions.get('g')).toEqual([{ min: -3, max: 16 }]);
});

test('a long chain at one loop still finds the input under it', async () => {
  const source = `Input<f32> in(4); Func edge = repeat_edge(in); Func f[0](x) = edge(x);
    for (i = 1; i <= 14; i++) { Func f[i](x) = f[i - 1]((2 * x) % 3) + f[i - 1]((2 * x + 1) % 3); }
    Func out(x) = f[14](x); Output out(4);
    for (i = 1; i <= 14; i++) { f[i].compute_at(out, x); }`;
  await runExactly(source, { set: MACHINES.simb });
});

test('the deepest expression that a program may write is within the stack of each back end', async () => {
  const source = (type: string) => `Input<${type}> in(8); Func out(x) = in(x)${' + in(x)'.repeat(990)}; Output out(8);`;
  for (const target of ['simb', 'amc']) await compile(source('f32'), { target, set: MACHINES[target] });
  expect(await statusOf(source('f16'), 'hbm-pim')).toBe('exact');
});
