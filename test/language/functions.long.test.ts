import { describe, expect, test } from 'vitest';
import type { ScalarType } from '../../src/index.js';
import { checkOutputs } from '../../src/reference/index.js';
import { bitsOf, formatOf, isFloat, limitsOf, roundTo, SCALAR_TYPES } from '../../src/support/scalar-type.js';
import { cornersOf, sampleArray } from '../differential/data.js';
import { arrayOf, valuesOf } from '../helpers/arrays.js';
import { problemOf } from '../helpers/problem.js';
import { PRECISE } from '../passes/precise-math.js';
import { EXECUTORS, hasType, outputsOn, valuesOn } from './executors.js';

const FLOATS = SCALAR_TYPES.filter(isFloat);
const INTEGERS = SCALAR_TYPES.filter((type) => !isFloat(type) && type !== 'bool');

const someValues = (type: ScalarType, more: readonly number[] = []) =>
  arrayOf(type, [...cornersOf(type), ...more, ...valuesOf(sampleArray(type, [40], 'varied', 1))]);

const binary = (type: ScalarType, value: number): string =>
  BigInt.asUintN(bitsOf(type), BigInt(value)).toString(2).padStart(bitsOf(type), '0');

function preciseErf(x: number): number {
  if (Number.isNaN(x) || x === 0) return x;
  const { scaled, exponent } = PRECISE.erf(x);
  return (Number(scaled) / 2 ** 300) * 2 ** (exponent + 300);
}

/** Within the language's tolerance. */
function expectNear(type: ScalarType, actual: readonly number[], truth: readonly number[]): void {
  const { unitRoundoff, smallest } = formatOf(type);
  const absolute = { f32: 1e-6, f64: 1e-14 }[type] ?? 4 * smallest;
  const isNear = (value: number, i: number): boolean =>
    Math.abs(value - truth[i]) <= Math.max(absolute, 8 * unitRoundoff * Math.abs(truth[i]));
  expect(actual.map((value, i) => (isNear(value, i) ? truth[i] : value))).toEqual(truth);
}

describe.for(EXECUTORS)('on %s', (executor) => {
  const types = SCALAR_TYPES.filter((type) => hasType(executor, type));
  const floats = FLOATS.filter((type) => types.includes(type));

  test.for(floats)('the functions of %s', async (type) => {
    const a = someValues(type, [0.1, -0.7, 1.9, 2.1, -3.3, 4.5]);
    const values = valuesOf(a);
    const round = (value: number): number => roundTo(type, value);
    const names = ['erf', 'sigmoid', 'rsqrt', 'is_nan'];
    const [erf, sigmoid, rsqrt, isNan] = await valuesOn(
      executor,
      names.map((name) => `${name}(a(x))`),
      { a },
    );
    expectNear(type, erf, values.map(preciseErf));
    expectNear(
      type,
      sigmoid,
      values.map((x) => 1 / (1 + round(Math.exp(-x)))),
    );
    expect(rsqrt).toEqual(values.map((x) => round(1 / round(Math.sqrt(x)))));
    expect(isNan).toEqual(values.map((x) => Number(Number.isNaN(x))));
  });

  test.for(floats)('atan2 of %s, in every quadrant and on every axis', async (type) => {
    const points = [0, 1e-3, 1, 2.5, 700, Infinity, NaN].flatMap((size) => [size, -size]).map((x) => roundTo(type, x));
    const [ys, xs] = [points.flatMap((y) => points.map(() => y)), points.flatMap(() => points)];
    const [angles] = await valuesOn(executor, ['atan2(a(x), b(x))'], { a: arrayOf(type, ys), b: arrayOf(type, xs) });
    const truth = ys.map((y, i) => Math.atan2(y, xs[i]));
    expectNear(type, angles, truth);
    expect(angles.map((angle) => 1 / angle < 0)).toEqual(truth.map((angle) => 1 / angle < 0));
  });

  test.for(INTEGERS)('the functions of %s', async (type) => {
    const edges = Array.from({ length: bitsOf(type) }, (_, bit) => [2 ** bit, 2 ** (bit + 1) - 1]).flat();
    const a = someValues(type, edges);
    const values = valuesOf(a);
    const names = ['popcount', 'count_leading_zeros', 'sigmoid', 'is_nan'];
    const [ones, zeros, sigmoid, isNan] = await valuesOn(
      executor,
      names.map((name) => `${name}(a(x))`),
      { a },
    );
    expect(ones).toEqual(values.map((value) => binary(type, value).replaceAll('0', '').length));
    expect(zeros).toEqual(values.map((value) => `${binary(type, value)}1`.indexOf('1')));
    expectNear(
      'f32',
      sigmoid,
      values.map((x) => 1 / (1 + Math.exp(-x))),
    );
    expect(isNan).toEqual(values.map(() => 0));
  });

  test.for(types)('saturating casts from %s', async (from) => {
    const a = someValues(from, isFloat(from) ? [65519, 65520, -7e4, 3.4e38, 1e300] : []);
    const saturated = (to: ScalarType, value: number): number => {
      const largest = to === 'f16' || to === 'bf16' ? formatOf(to).largest : Infinity;
      if (isFloat(to)) return roundTo(to, Math.max(-largest, Math.min(value, largest)));
      return Math.trunc(Math.max(limitsOf(to).min, Math.min(value, limitsOf(to).max))) || 0;
    };
    const results = await valuesOn(
      executor,
      types.map((to) => `saturating_cast<${to}>(a(x))`),
      { a },
    );
    expect(results).toEqual(types.map((to) => valuesOf(a).map((value) => saturated(to, value))));
  });

  test.for(floats.filter((type) => type !== 'f64'))(
    'the bits of %s, which are the same for every NaN',
    async (type) => {
      const bits = bitsOf(type);
      const [signed, unsigned] = [`i${bits}`, `u${bits}`] as ScalarType[];
      const quietNaN = { f16: 0x7e00, bf16: 0x7fc0, f32: 0x7fc00000 }[type];
      const infinity = { f16: 0x7c00, bf16: 0x7f80, f32: 0x7f800000 }[type];
      const sizes = [0, 1, 12345, infinity - 1, infinity, infinity + 1, quietNaN, quietNaN + 5];
      const patterns = arrayOf(unsigned, [...sizes, ...sizes.map((size) => size + 2 ** (bits - 1))]);
      const a = {
        ...patterns,
        dtype: type,
        data: bits === 32 ? new Float32Array(patterns.data.buffer) : patterns.data,
      };
      const canonical = valuesOf(a).map((value, i) => (Number.isNaN(value) ? quietNaN : patterns.data[i]));
      const expected = {
        [`reinterpret<${unsigned}>(a(x))`]: canonical,
        [`reinterpret<${signed}>(a(x))`]: valuesOf(arrayOf(signed, canonical)),
        [`reinterpret<${type}>(p(x))`]: valuesOf(a),
        [`reinterpret<${type}>(reinterpret<${signed}>(p(x)))`]: valuesOf(a),
        [`reinterpret<${unsigned}>(reinterpret<${type}>(p(x)))`]: canonical,
        [`reinterpret<${unsigned}>(-sqrt(-1 - abs(a(x))))`]: canonical.map(() => quietNaN),
        [`reinterpret<${unsigned}>(a(x) + reinterpret<${type}>(${quietNaN + 5}))`]: canonical.map(() => quietNaN),
      };
      expect(await valuesOn(executor, Object.keys(expected), { a, p: patterns })).toEqual(Object.values(expected));
    },
  );

  test('the check confirms what follows from a rounded value', async () => {
    const a = sampleArray('f32', [64], 'mild', 2);
    const power = 'exp(a(x))';
    const expressions = [
      `reinterpret<i32>(${power})`,
      `reinterpret<u32>(-${power})`,
      `reinterpret<f32>(0x5f3759df - (reinterpret<i32>(${power}) >> 1))`,
      `select(is_nan(${power}), 1000, ${power})`,
      `atan2(erf(a(x)), -${power})`,
    ];
    const [, , estimates] = await valuesOn(executor, expressions, { a });
    for (const [i, x] of valuesOf(a).entries()) expect(estimates[i] * Math.exp(x / 2)).toBeCloseTo(1, 1);
  });
});

test.for(['simb', 'amc'] as const)(
  'the check bounds bf16 on the host, after a rounded value from %s',
  async (target) => {
    const source = `Input<f32> a(4, 500); RDom r(0, 4); Func power(x, y) = exp(a(x, y)); power.compute_root();
    Func f(y) = sum(bf16(power(r, y))) * 0.3; Output f(500); Output power(4, 500); f.compute_on_host();`;
    const a = sampleArray('f32', [500, 4], 'mild', 4);
    const problem = problemOf(source, { inputs: { a } });
    const outputs = await outputsOn(target, source, { inputs: { a } });
    const judgeScaled = (factor: number) => {
      const f = arrayOf(
        'bf16',
        valuesOf(outputs.f).map((value) => value * factor),
      );
      return checkOutputs(problem, new Map(Object.entries({ ...outputs, f }))).status;
    };
    expect([judgeScaled(1), judgeScaled(1.05)]).toEqual(['within-bound', 'failed']);
  },
);
