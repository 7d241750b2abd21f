import { describe, expect, test } from 'vitest';
import { decodeBf16, encodeBf16, run } from '../../src/index.js';
import { errorFunction } from '../../src/runtime-sim/host/error-function.js';
import { roundToBf16 } from '../../src/support/bf16.js';
import { erf } from '../../src/support/erf.js';
import { upTo } from '../../src/support/integers.js';
import { expectRefusal, pipelineOf } from '../frontend/reading.js';
import { arrayOf, valuesOf } from '../helpers/arrays.js';
import { distance, PRECISE, ulpOf } from '../passes/precise-math.js';
import { EXECUTORS, outputsOn, valuesOn } from './executors.js';

const funcOf = (expression: string) =>
  pipelineOf(`Input<f16> h(4); Input<bf16> b(4); Func f(x) = ${expression}; Output f(4);`).funcs[0];

describe.for([
  ['the reference', erf, 2],
  ['the host', errorFunction, 8],
] as const)("%s's erf", ([, compute, ulps]) => {
  test('has the known values', () => {
    expect([0, -0, 6, -Infinity, 1e200, NaN].map(compute)).toEqual([0, -0, 1, -1, 1, NaN]);
    const known = { 0.5: 0.5204998778130465, 1: 0.8427007929497149, 2: 0.9953222650189527, 4: 0.9999999845827421 };
    for (const [x, value] of Object.entries(known)) expect(compute(Number(x))).toBeCloseTo(value, 14);
  });

  test(`is within ${ulps} ulp`, () => {
    const isWrong = (x: number): boolean => {
      const truth = PRECISE.erf(x);
      return !(distance(compute(x), truth, ulpOf(truth)) <= ulps);
    };
    expect([1e-300, 1e-9, ...upTo(400).map((i) => (i - 199.5) * 0.0311)].filter(isWrong)).toEqual([]);
  });
});

test.for([
  ['h(x) + b(x)', 'f32'],
  ['select(x > 0, b(x), h(x))', 'f32'],
  ['b(x) * 0.1 + x', 'bf16'],
  ['b(x) + f64(1)', 'f64'],
  ['erf(x)', 'f32'],
  ['sigmoid(b(x))', 'bf16'],
  ['rsqrt(h(x))', 'f16'],
  ['atan2(h(x), 1)', 'f16'],
  ['popcount(i8(x))', 'i8'],
  ['count_leading_zeros(u16(x))', 'u16'],
  ['u8(x) + popcount(7)', 'u8'],
  ['is_nan(b(x))', 'bool'],
  ['reinterpret<bf16>(h(x))', 'bf16'],
])('`%s` is %s', ([expression, type]) => expect(funcOf(expression).type).toBe(type));

test.for([
  ['f64(erf(1))', 0.8427007929497149],
  ['f64(sigmoid(0)) + sigmoid(-1000)', 0.5],
  ['f64(rsqrt(16))', 0.25],
  ['f64(atan2(0, -1))', Math.PI],
  ['is_nan(0.0 / 0)', 1],
  ['popcount(0xffffffff) + popcount(-1)', 64],
  ['count_leading_zeros(0) + count_leading_zeros(1)', 63],
  ['count_leading_zeros(u8(1))', 7],
  ['bf16(0.1)', 0.10009765625],
  ['reinterpret<i32>(1.0)', 0x3f800000],
  ['reinterpret<f32>(0xff800000)', -Infinity],
  ['reinterpret<f16>(0x3c00)', 1],
  ['reinterpret<u32>(reinterpret<f32>(0xffc00001))', 0x7fc00000],
  ['saturating_cast<u8>(300) - saturating_cast<u8>(-4)', 255],
  ['saturating_cast<i32>(0xffffffffff)', 2 ** 31 - 1],
  ['saturating_cast<i8>(-1e9)', -128],
  ['saturating_cast<f16>(100000)', 65504],
] as const)('`%s` is the constant %d', ([expression, value]) => {
  expect(funcOf(expression).value).toMatchObject({ kind: 'const', value });
});

test.for([
  ['popcount(h(x))', /takes an integer, but this is f16/],
  ['count_leading_zeros(x > 0)', /takes an integer, but this is bool/],
  ['reinterpret<u32>(h(x))', /f16 has 16 and u32 has 32/],
  ['reinterpret<f64>(1)', /i32 has 32 and f64 has 64/],
  ['reinterpret<f16>(0x10000)', /does not fit in u16/],
  ['atan2(x)', /write `atan2\(y, x\)`/],
] as const)('`%s` is refused', ([expression, pattern]) => expectRefusal(() => funcOf(expression), pattern));

test('a count of bits may index a table with an entry for each count', () => {
  const source =
    'Input<u32> a(4); Input<f32> t(33); Func f(x) = t(popcount(a(x))) + t(count_leading_zeros(a(x))); Output f(4);';
  return expect(outputsOn('reference', source)).resolves.toHaveProperty('f');
});

test.for(EXECUTORS)('each function gives its value on %s', async (executor) => {
  const expected = {
    'erf(a(x))': [-1, 0.5204999],
    'sigmoid(a(x))': [0, 0.6224593],
    'atan2(a(x), -1)': [-1.580796, 2.677945],
    'rsqrt(abs(a(x)))': [0.1, Math.SQRT2],
    'popcount(reinterpret<u32>(a(x)))': [6, 6],
    'count_leading_zeros(saturating_cast<i8>(a(x) * 4))': [0, 6],
  };
  const results = await valuesOn(executor, Object.keys(expected), { a: arrayOf('f32', [-100, 0.5]) });
  expect(results).toEqual(Object.values(expected).map((values) => values.map((value) => expect.closeTo(value, 5))));
});

const WORDS = 'erf sigmoid rsqrt atan2 popcount count_leading_zeros is_nan reinterpret saturating_cast bf16 bfloat16';

test.for(WORDS.split(' '))('`%s` stays usable as a name', async (word) => {
  const programs = [
    'Func W(x) = x + 5; Func f(x) = W(x);',
    'Func W; W(x) = x; W(x) += 5; Func f(x) = W(x);',
    'Func W[1](x) = x + 5; Func f(x) = W[1](x);',
    'def W(v) = v + 5; Func f(x) = W(x);',
    'def m(v) = W(v); Func W(x) = x + 5; Func f(x) = m(x);',
    'def m(W) = W + 5; Func f(x) = m(x);',
    'Func g(x) = x + 5; def m(W, v) = W(v); Func f(x) = m(g, x);',
    'Func g(x) = x + 5; def m(W, v) = W(v); Func f(g) = m(g, g);',
    'const W = 5; Func f(x) = x + W;',
    'Expr W = x + 5; Func f(x) = W;',
    'Param<i32> W = 5; Func f(x) = x + W;',
    'Input<i32> W(2); Func f(x) = W(x) * 0 + x + 5;',
    'RDom W(0, 5); Func f(x) = x + sum(W, 1);',
    'Func f(W) = W + 5;',
  ];
  for (const program of programs) {
    const { f } = await outputsOn('reference', `${program.replaceAll('W', word)} Output f(2);`);
    expect(valuesOf(f), program).toEqual([5, 6]);
  }
});

describe('bf16', () => {
  test('rounds to the nearest, and to the even one at each tie', () => {
    const INFINITY = 0x7f80;
    const isRight = (bits: number): boolean => {
      const [low, high] = [decodeBf16(bits), decodeBf16(bits + 1)];
      const tie = (low + Math.min(high, 2 ** 128)) / 2;
      return (
        encodeBf16(low) === bits &&
        roundToBf16(tie * (1 - 2 ** -52)) === low &&
        roundToBf16(-tie * (1 + 2 ** -52)) === -high &&
        encodeBf16(tie) === bits + (bits % 2)
      );
    };
    expect(upTo(INFINITY).filter((bits) => !isRight(bits))).toEqual([]);
  });

  test('rounds each operation and each Param, beside either device', async () => {
    const source = `Input<bf16> a(3); Param<bf16> p = 1; Param<f16> q = 0.5; Param<f32> s = 2;
      Func g(x) = (a(x) + p) * q; Func f(x) = g(x) * s; Output f(3); g.compute_on_host();`;
    for (const executor of ['reference', 'simb', 'amc'] as const) {
      const { f } = await outputsOn(executor, source, {
        inputs: { a: arrayOf('f32', [0, 1, 256]) },
        params: { p: 0.1 },
      });
      expect(valuesOf(f)).toEqual([0.10009765625, 1.1015625, 256]);
    }
  });

  test('has random data in [0, 1), and for a sum whole numbers that add up exactly', async () => {
    const source = `Input<bf16> a(999); Input<bf16> w(4096, 40); Input<bf16> v(4096); RDom r(0, 4096);
      Func copy(x) = a(x); Func narrow(y) = sum(w(r, y) * v(r)); Func wide(y) = sum(f32(w(r, y) * v(r)));
      Output copy(999); Output narrow(40); Output wide(40);`;
    const { copy, narrow, wide } = await outputsOn('reference', source);
    expect(valuesOf(copy).filter((value) => !(value >= 0 && value < 1))).toEqual([]);
    expect(new Set(copy.data).size).toBeGreaterThan(200);
    expect(valuesOf(narrow)).toEqual(valuesOf(wide));
    expect(new Set(wide.data).size).toBeGreaterThan(10);
  });

  test('is shown by value on the profile page', async () => {
    const source = 'Input<bf16> a(2); Func f(x) = a(x) * 2; Output f(2); f.compute_on_host();';
    const { page } = await run(source, {
      page: true,
      set: { cubes: 1, vaults: 1 },
      inputs: { a: arrayOf('bf16', [-3.25, 77.5]) },
    });
    expect(page?.replace(/(<[^>]+>)+/g, ' ')).toContain('f(2) output bf16 -6.5 155');
  });

  test.for(['simb', 'amc', 'hbm-pim'])('is refused on %s, with the fix', async (target) => {
    const declarations = 'Input<bf16> a(64); Param<bf16> p = 1;';
    const wide = target === 'hbm-pim' ? 'f16' : 'f32';
    for (const value of ['a(x)', 'a(x) + a(x)', `${wide}(a(x))`, `${wide}(p) * 2`]) {
      const source = `${declarations} Func f(x) = ${value}; Output f(64);`;
      const error = await run(source, { target }).catch((thrown) => thrown);
      expect(error.diagnostics, value).toMatchObject([
        { message: expect.stringContaining('bf16'), help: expect.stringContaining('compute_on_host') },
      ]);
    }
  });
});

test('an f64 `erf` on the host passes the check, beside a sum that AMC must match bit for bit', async () => {
  const source = `Input<f64> a(500); RDom r(0, 50); Func e(x) = erf(a(x)); e.compute_on_host();
    Func f(y) = sum(e(r + 50 * y)); Output e(500); Output f(10);`;
  const { report } = await run(source, {
    target: 'amc',
    inputs: {
      a: arrayOf(
        'f64',
        upTo(500).map((i) => i / 200),
      ),
    },
  });
  expect(report.check.status).toBe('within-bound');
});
