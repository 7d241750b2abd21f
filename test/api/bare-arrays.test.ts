import { expect, test } from 'vitest';
import { compile, decodeEdgeList, encodeF16, evaluate, run, simulate, tune } from '../../src/index.js';
import { planGrid } from '../../src/sweep/grid.js';
import { arrayOf, valuesOf } from '../helpers/arrays.js';

const copyOf = (type: string): string => `Input<${type}> a(N); Func f(i) = a(i); Output f(N);`;

test.each([
  ['f32', Float32Array.of(1.5, -2), [1.5, -2]],
  ['f32', Uint16Array.of(1, 2), [1, 2]],
  ['f16', Uint16Array.of(1, 2).map(encodeF16), [1, 2]],
  ['bf16', Float64Array.of(1.5, 2 ** 100), [1.5, 2 ** 100]],
  ['i32', BigInt64Array.of(-3n, 4n), [-3, 4]],
  ['u8', Uint8ClampedArray.of(3, 255), [3, 255]],
  ['bool', Buffer.of(0, 1), [0, 1]],
])('an Input of %s takes a bare typed array (%#)', async (type, a, values) => {
  const { outputs, warnings } = await evaluate(copyOf(type), { inputs: { a } });
  expect([valuesOf(outputs.f), warnings]).toEqual([values, []]);
});

test('every function takes one', async () => {
  const source = 'Input<i32> ptr(V + 1); Func degree(v) = ptr(v + 1) - ptr(v); Output degree(V);';
  const { ptr } = decodeEdgeList('0 1\n0 2\n2 1');
  const options = { target: 'amc', set: { lanes: 1 }, inputs: { ptr } };
  expect(valuesOf((await run(source, options)).outputs.degree)).toEqual([2, 0, 1]);
  expect(valuesOf((await simulate(await compile(source, options), options)).outputs.degree)).toEqual([2, 0, 1]);
  expect((await tune(source, { ...options, trials: 0 })).report.check.status).toBe('exact');
  expect(planGrid(source, options).id).toBe(
    planGrid(source, { ...options, inputs: { ptr: arrayOf('i32', [...ptr]) } }).id,
  );
});

test('it has one dimension, and its values must survive', async () => {
  const image = 'Input<f32> a(W, H); Func f(x) = a(x, 0); Output f(W);';
  await expect(evaluate(image, { inputs: { a: new Float32Array(4) } })).rejects.toThrow('has 2 dimensions');
  await expect(evaluate(copyOf('f64'), { inputs: { a: BigUint64Array.of(2n ** 60n) } })).rejects.toThrow('2^53');
});
