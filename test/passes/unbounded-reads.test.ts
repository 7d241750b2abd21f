import { expect, test } from 'vitest';
import { loadProgram } from '../../src/api/program.js';
import { run } from '../../src/index.js';
import { SMALL } from '../backends/simb/running.js';
import { diagnosticsOf, expectRefusal } from '../frontend/reading.js';
import { valuesOf } from '../helpers/arrays.js';

const PRELUDE = 'Input<i32> a(4); Input<i32> d(4); Param<i32> p = -1; RDom r(0, 2); Func e = repeat_edge(a);';
const array = (...values: number[]) => ({ dtype: 'i32', shape: [4], data: Int32Array.from(values) }) as const;
const inputs = { a: array(10, 20, 30, 40), d: array(2, -9, 2 ** 31 - 1, -2) };
const sourceOf = (statements: string): string => `${PRELUDE} ${statements} Output out(4);`;

// `x + d(x)` is 2, -8, a sum that wraps far below 0, and 1.
const CASES: [string, number[]][] = [
  ['Func g(x) = e(x) + e(x + 1); Func out(x) = g(x + d(x));', [70, 20, 20, 50]],
  ['Func g(x) = 2 * e(x); Func h(x) = g(x - 1) + x % 2; Func out(x) = h(x + d(x));', [40, 20, 21, 21]],
  ['Func g(x) = a(clamp(x, 0, 3)) + 1; Func out(x) = g(x + p) + g(x);', [22, 32, 52, 72]],
  ['Func g(x) = sum(e(x + r)); Func out(x) = g(g(d(x)) - 69);', [50, 20, 20, 20]],
  ['Func g(x) = sum(e(x + r)); Func out(x) = d(x); out(x) = g(out(x));', [70, 20, 50, 20]],
  [
    'Func z = constant_exterior(a, 7); Func g(x) = -z(x); Func out(x) = g(x + d(x)); g.compute_inline();',
    [-30, -7, -7, -20],
  ],
  ['Func g(x) = e(x) + 1; Output g(2); Func out(x) = g(d(x)); g.unroll(x);', [31, 11, 41, 11]],
  ['Func g(x, y) = e(x) + e(y); Func out(x) = g(i16(d(x)), i16(p));', [40, 20, 20, 20]],
];

test.each(CASES)('%s is computed where it is read', async (statements, expected) => {
  for (const machine of [{ target: 'simb', set: SMALL }, { target: 'amc' }]) {
    const { outputs, report } = await run(sourceOf(statements), { ...machine, inputs, verify: true });
    expect(valuesOf(outputs.out)).toEqual(expected);
    expect(report.check.status).toBe('exact');
  }
});

test('a Func whose reads have bounds stays', () => {
  const { pipeline } = loadProgram(sourceOf('Func g(x) = e(x) + 1; Func out(x) = g(u8(d(x)));'), {});
  expect(pipeline.funcs.map(({ name }) => name)).toEqual(['e', 'g', 'out']);
});

test.each([
  [
    'Func g(x) = e(x); Func out(x) = g(d(x)); g.compute_root();',
    /`g` cannot be bounded.*leave `g` out of the schedule/,
  ],
  ['Func g(x) = e(x); Func out(x) = g(d(x)); g.unroll(x);', /leave `g` out of the schedule/],
  ['Func g(x) = e(x); g(0) = 1; Func out(x) = g(d(x));', /`g` cannot be bounded.*clamp\(e, low, high\)`$/],
])('refuses %s', (statements, pattern) => expectRefusal(() => loadProgram(sourceOf(statements), {}), pattern));

test('an Input with no boundary is refused, with the read that has no bound', () => {
  const source = sourceOf('Func g(x) = a(x) + 1; Func h(x) = 2 * g(x); Func out(x) = h(x + d(x));');
  const [{ message, notes }] = diagnosticsOf(() => loadProgram(source, {}));
  expect(message).toContain('the index of `a` cannot be bounded');
  expect(notes).toMatchObject([
    { message: expect.stringContaining('`h`'), span: { column: source.indexOf('h(x + d(x))') + 1 } },
  ]);
});
