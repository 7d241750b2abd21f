import { describe, expect, test } from 'vitest';
import { inputsFeedingFloatSums } from '../../src/ir/float-sums.js';
import { evaluatePipeline, randomInput } from '../../src/reference/index.js';
import { planEvaluation } from '../../src/reference/plan.js';
import { present } from '../../src/support/invariant.js';
import type { NdArray } from '../../src/support/nd-array.js';
import { arrayOf, valuesOf } from '../helpers/arrays.js';
import { corpusCase } from '../helpers/corpus.js';
import { problemOf } from '../helpers/problem.js';

const valuesOfF = (source: string, inputs: Record<string, NdArray> = {}): number[] =>
  valuesOf(present(evaluatePipeline(problemOf(source, { inputs })).get('f'), 'f'));

describe('what the language leaves to us', () => {
  test.each([
    ['i32', '-5 >> a(x)', [1, 32, 99, -1], [-3, -1, -1, -10]],
    ['i32', '5 << a(x)', [1, 32, -1, -32], [10, 0, 2, 0]],
    ['u8', '200 >> a(x)', [7, 8, 32], [1, 0, 0]],
    ['f32', 'max(a(x), 0)', [NaN, -0], [NaN, 0]],
    ['f32', 'pow(a(x), 1 / (a(x) * 0))', [1, -1, 2], [1, 1, Infinity]],
  ] as const)('%s: %s', (type, expression, given, expected) => {
    expect(
      valuesOfF(`Input<${type}> a(N); Func f(x) = ${expression}; Output f(N);`, { a: arrayOf(type, given) }),
    ).toEqual(expected);
  });

  test('a reduction over nothing gives its identity', () => {
    const source =
      'RDom r(0, 3); r.where(r > x + 5); Func f(x) = select(x == 0, maximum(f32(r)), minimum(u8(r))); Output f(2);';
    expect(valuesOfF(source)).toEqual([-Infinity, 255]);
  });
});

test('a `where` guards a read that does not depend on its loop', () => {
  const source = 'Input<i32> a(2); RDom r(0, 3); r.where(x < 2); Func f(x) = 1; f(x) += r + a(x); Output f(4);';
  expect(valuesOfF(source, { a: arrayOf('i32', [10, 20]) })).toEqual([34, 64, 1, 1]);
});

test('an update reads what its earlier points wrote', () => {
  expect(valuesOfF('RDom r(0, 3); Func f(x) = 1; f(r) = f(0) + f(1); Output f(3);')).toEqual([2, 3, 5]);
});

test.each(['a', 'g'])('a read outside the region of %s is never silent', (name) => {
  const problem = problemOf('Input<f32> a(9); Func g(x) = a(x); Func f(x) = g(x + 1); Output f(8);');
  const regions = new Map(problem.regions).set(name, [{ min: 0, max: 7 }]);
  expect(() => evaluatePipeline({ ...problem, regions })).toThrow(`${name} is used at 8`);
});

describe('the plan', () => {
  const planOf = (source: string) => {
    const { pipeline, regions } = problemOf(source);
    return planEvaluation(pipeline, regions).stored.map(
      ({ item: func, lastReaderOf }) => `${func.name}:${lastReaderOf}`,
    );
  };

  test('stores no boundary, and frees an array after its last reader', () => {
    expect(planOf(corpusCase('downsample').source)).toEqual(['narrow:', 'out:narrow']);
  });

  test('does not store a Func that is read sparsely', () => {
    const source = 'Func g(x, y) = x * y + 1; Func f(x) = g(20000 * x, 20000 * x); Output f(3);';
    expect(planOf(source)).toEqual(['f:']);
    expect(valuesOfF(source)).toEqual([1, 4e8 + 1, 16e8 + 1]);
  });

  test('cuts a long chain of cheap Funcs', () => {
    const source =
      'Func g[0](x) = x; for (i = 1; i < 3000; i++) { Func g[i](x) = g[i - 1](x) + 1; } Func f(x) = g[2999](x); Output f(2);';
    expect(valuesOfF(source)).toEqual([2999, 3000]);
  });
});

describe('random data', () => {
  const draw = (name: string, seed: number) =>
    valuesOf(randomInput({ name, type: 'f32', extents: [1000], feedsFloatSum: false }, seed));

  test('follow from the seed and the name', () => {
    expect(draw('a', 1)).toEqual(draw('a', 1));
    expect(new Set([...draw('a', 1), ...draw('a', 2), ...draw('b', 1)]).size).toBeGreaterThan(2990);
    expect(draw('a', 1).every((value) => value >= 0 && value < 1)).toBe(true);
  });

  test('are sparse only where values reach a float sum', () => {
    const feeding = (name: string) => [...inputsFeedingFloatSums(problemOf(corpusCase(name).source).pipeline)];
    expect(['spmv_ell', 'bilateral_grid', 'histogram', 'blur'].map(feeding)).toEqual([['value', 'x'], ['in'], [], []]);
  });

  test.each([
    ['f16', 1 << 20, 65504],
    ['f32', 1 << 23, 2 ** 24],
  ] as const)('keep the terms of a long %s dot product within range, and not empty', (type, length, limit) => {
    const dot = `Input<${type}> a(${length}); Input<${type}> b(${length}); RDom r(0, ${length}); Func f() = sum(f64(abs(a(r) * b(r)))); Output f();`;
    const [magnitude] = valuesOfF(dot);
    expect(magnitude).toBeGreaterThan(limit / 8);
    expect(magnitude).toBeLessThan(limit);
  });
});
