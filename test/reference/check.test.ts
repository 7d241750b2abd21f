import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkOutputs, evaluatePipeline } from '../../src/reference/index.js';
import { present } from '../../src/support/invariant.js';
import type { NdArray } from '../../src/support/nd-array.js';
import { arrayOf, valuesOf } from '../helpers/arrays.js';
import { problemOf } from '../helpers/problem.js';

type Inputs = Record<string, NdArray>;

/** Checks `source` against a target that behaves as `actual` does. */
const judge = (source: string, actual: string, inputs: Inputs = {}) =>
  checkOutputs(problemOf(source, { inputs }), evaluatePipeline(problemOf(actual, { inputs })));

const fractions = (count: number): number[] => Array.from({ length: count }, (_, i) => 0.5 + ((i * 0.6180339887) % 1));

const summing = (type: string, index: string, extent = 'N') =>
  `Input<${type}> a(N); RDom r(0, ${extent}); Func f() = sum(a(${index})); Output f();`;

test('NaN equals NaN, and -0 equals +0', () => {
  const problem = problemOf('Input<f16> a(2); Func f(x) = a(x); Output f(2);', {
    inputs: { a: arrayOf('f16', [NaN, 0]) },
  });
  const actual: NdArray = { dtype: 'f16', shape: [2], data: Uint16Array.of(0xfe01, 0x8000) };
  expect(checkOutputs(problem, new Map([['f', actual]]))).toEqual({ status: 'exact', maxAbsError: 0 });
});

test('where the program leaves no freedom, one ulp fails, and its place is named', () => {
  const program = (value: string) => `Func e(x) = exp(x * 1.0f); Output e(2); Func f(x, y) = ${value}; Output f(4, 3);`;
  expect(judge(program('1.0f'), program('select(x >= 2 && y == 1, 1.0000001f, 1.0f)'))).toEqual({
    status: 'failed',
    maxAbsError: 2 ** -23,
    mismatch: { output: 'f', coordinates: [2, 1], expected: 1, actual: 1 + 2 ** -23, count: 2 },
  });
});

test('a sum in another order is within its bound, and one that drops a term is not', () => {
  const inputs = { a: arrayOf('f32', fractions(500)) };
  expect(judge(summing('f32', 'r'), summing('f32', 'r * 7 % N'), inputs).status).toBe('within-bound');
  expect(judge(summing('f32', 'r'), summing('f32', 'r', 'N - 1'), inputs).status).toBe('failed');
});

test('a long f16 sum is inconclusive, unless its data make every order exact', () => {
  const [whole, short] = [summing('f16', 'r'), summing('f16', 'r', 'N - 1')];
  expect(judge(whole, short, { a: arrayOf('f16', fractions(500)) }).status).toBe('inconclusive');
  expect(judge(whole, short, { a: arrayOf('f16', Array(2000).fill(1)) }).status).toBe('failed');
});

test('a sum by updates may be regrouped, and a chain of additions may not', () => {
  const inputs = { a: arrayOf('f32', fractions(400)) };
  const scatter = (i: string) =>
    `Input<f32> a(N); RDom r(0, N); Func f(x) = 0.1f; f(${i} % 3) += a(${i}); Output f(3);`;
  expect(judge(scatter('r'), scatter('(N - 1 - r)'), inputs).status).toBe('within-bound');
  const chain = (sum: string) => `Input<f32> a(N); Func f(x) = ${sum}; Output f(N - 2);`;
  expect(judge(chain('a(x) + a(x + 1) + a(x + 2)'), chain('a(x) + (a(x + 1) + a(x + 2))'), inputs).status).toBe(
    'failed',
  );
});

test('a transcendental function gets 4 ulp, and not 20', () => {
  const inputs = { a: arrayOf('f32', fractions(50)) };
  const program = (factor: number) => `Input<f32> a(N); Func f(x) = f32(f64(exp(a(x) + 5)) * ${factor}); Output f(N);`;
  expect(judge(program(1), program(1 + 3 * 2 ** -24), inputs).status).toBe('within-bound');
  expect(judge(program(1), program(1 + 20 * 2 ** -23), inputs).status).toBe('failed');
});

test('a difference past a possible pole is inconclusive', () => {
  const program = (one: string) => `Func f(x) = 1 / (${one} - 1); Output f(1);`;
  expect(judge(program('cos(x * 1.0f)'), program('1.0000005f'))).toMatchObject({
    status: 'inconclusive',
    reason: expect.stringMatching(/pole/),
  });
});

/** `e(x)` is 0 for the reference, and within the 1e-6 that `sin` may err by for the target. */
const perturbed = (body: string, isTarget: boolean) => `
  Input<f32> a(N); Input<f32> zero(N); Input<f32> error(N);
  RDom r(0, N);
  Func e(x) = ${isTarget ? 'error(x)' : 'sin(zero(x))'};
  ${body}
  Output f(N);`;

const perturbedInputs = (a: number[], error: number[]): Inputs => ({
  a: arrayOf('f32', a),
  zero: arrayOf(
    'f32',
    a.map(() => 0),
  ),
  error: arrayOf('f32', error),
});

test.each([
  ['a cast', 'Func f(x) = 100 + i32(a(x) + e(x));'],
  ['a comparison', 'Func f(x) = select(a(x) + e(x) < 1, 100, 101);'],
  ['a gather', 'Func f(x) = 100 + i32(a(clamp(i32(a(x) + e(x)), 0, N - 1)));'],
  ['a scatter', 'Func f(x) = 100; f(clamp(i32(a(r) + e(r)), 0, N - 1)) += 1;'],
  ['a float scatter', 'Func f(x) = 100.0f; f(clamp(i32(a(r) + e(r)), 0, N - 1)) += 1;'],
  ['an overwrite', 'Func f(x) = 100; f(clamp(i32(a(r) + e(r)), 0, N - 1)) = 101 + r;'],
  ['a `where`', 'r.where(a(r) + e(r) >= 1); Func f(x) = 100 + sum(r + 1);'],
  ['an update under a `where`', 'r.where(a(r) + e(r) >= 1); Func f(x) = 100; f(r) = 101;'],
])('%s may go either way at an uncertain value, and no further', (_, body) => {
  const inputs = perturbedInputs([1, 2.5, 0.5], [-9e-7, 9e-7, 9e-7]);
  const problem = problemOf(perturbed(body, false), { inputs });
  const actual = present(evaluatePipeline(problemOf(perturbed(body, true), { inputs })).get('f'), 'f');
  expect(checkOutputs(problem, new Map([['f', actual]])).status).toBe('within-bound');
  const wrong = arrayOf(actual.dtype, valuesOf(actual).with(2, valuesOf(actual)[2] + 2));
  expect(checkOutputs(problem, new Map([['f', wrong]])).mismatch?.coordinates).toEqual([2]);
});

/** Random expressions. In a pattern R stands for a float, W for a whole number and T for a truth value. */
const { real } = fc.letrec<{ real: string; whole: string; truth: string }>((tie) => {
  const form = (patterns: string[]) =>
    fc.constantFrom(...patterns.flatMap((line) => line.split('; '))).chain((pattern) => {
      const holes = (pattern.match(/[RWT]/g) ?? []).map((hole) => tie({ R: 'real', W: 'whole', T: 'truth' }[hole]));
      return fc
        .tuple(...holes)
        .map((parts) => `(${parts.reduce((text, part) => text.replace(/[RWT]/, part), pattern)})`);
    });
  const nested = (leaves: string[], patterns: string[]) =>
    fc.oneof({ maxDepth: 4, depthIdentifier: 'expression' }, fc.constantFrom(...leaves), {
      arbitrary: form(patterns),
      weight: 6,
    });
  return {
    real: nested(
      ['a(x)', '(a(x) + e(x))', '(e(x) * 1e6f)', 'e(x)'],
      [
        'R + R; R - R; R * R; R / R; R % R; -R; R * 3; R * -3; abs(R); sqrt(R); floor(R); round(R); min(R, R); max(R, R)',
        'f32(W); f32(f16(R)); select(T, R, R); edge(W); mirror(W); exp(R); log(R); cos(R); tanh(R); pow(R, R); pow(R, 2)',
        'erf(R); sigmoid(R); rsqrt(R); atan2(R, R); f32(bf16(R)); f32(saturating_cast<f16>(R)); reinterpret<f32>(W)',
        'reinterpret<f32>(u32(W)); f32(reinterpret<f16>(i16(W)))',
        'maximum(a(r) * R); product(r + R); sum(a(r) + R)',
      ],
    ),
    whole: nested(
      ['i32(a(x) + e(x))', 'i32(e(x) * 4e6f)', 'i32(a(x))'],
      [
        'i32(R); W + W; W - W; W * W; W / W; W % W; -W; ~W; W / 2; W % 3; W >> 1; W << 30; W & 6; W | W; min(W, W)',
        'i32(abs(W)); i32(u8(W)); i32(u8(R)); i32(T)',
        'reinterpret<i32>(R); i32(reinterpret<u16>(bf16(R))); popcount(W); count_leading_zeros(W)',
      ],
    ),
    truth: nested(
      ['(e(x) < 0)'],
      ['R < R; R <= R; R == R; W != W; W < W; T && T; T || T; T ^ T; !T; bool(R); is_nan(R)'],
    ),
  };
});

test('no permitted error ever fails the check', () => {
  const vector = (...values: number[]) => fc.array(fc.constantFrom(...values), { minLength: 8, maxLength: 8 });
  const statuses = new Set<string>();
  const property = fc.property(
    real,
    vector(0, -0, 1, -1, 2, 0.5, -2.5, 3, 1e38, Infinity, NaN),
    vector(9e-7, -9e-7, 3e-7, 0),
    (value, a, error) => {
      const body = `Func edge = repeat_edge(a); Func mirror = mirror_image(a); Func f(x) = ${value};`;
      const { status } = judge(perturbed(body, false), perturbed(body, true), perturbedInputs(a, error));
      statuses.add(status);
      return status !== 'failed';
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
  expect([...statuses].sort()).toEqual(['exact', 'inconclusive', 'within-bound']);
});

const sumsOf = (values: number[], body: string, index: string) => {
  const program = (r: string) => `Input<f32> a(N); RDom r(0, N); def at(i) = a(${r}); ${body} Output f();`;
  return judge(program('i'), program(index), { a: arrayOf('f32', values) });
};
const signed = (count: number): number[] => fractions(count).map((value) => 4 * (value - 0.99));

test('a long f32 sum gets a statistical bound, which catches a term that the worst case would hide', () => {
  const values = signed(20001);
  const total = 'Func f() = sum(at(r));';
  expect(sumsOf(values, total, 'i * 7919 % N')).toMatchObject({ status: 'within-bound', method: 'statistical' });
  expect(sumsOf(values, total, 'max(i, 1)')).toMatchObject({ status: 'failed', method: 'statistical' });
});

test.each([
  ['equal terms, which all round the same way', Array(30000).fill(0.1)],
  ['terms too small for the total', [1e4, ...Array(29999).fill(4e-4)]],
])('a sum of %s is not failed for its bias', (_, values) => {
  const inputs = { a: arrayOf('f32', values) };
  const inRows =
    'Input<f32> a(N); RDom r(0, 150); RDom s(0, 200); Func f() = sum(s, sum(r, a(r + 150 * s))); Output f();';
  expect(['within-bound', 'inconclusive']).toContain(judge(summing('f32', 'r'), inRows, inputs).status);
  const inOrder = evaluatePipeline(problemOf(summing('f32', 'r'), { inputs }));
  const reversed = problemOf(summing('f32', 'N - 1 - r'), { inputs });
  expect(checkOutputs(reversed, inOrder).status).not.toBe('failed');
});

test('an error that all terms share is not taken for noise', () => {
  const inputs = perturbedInputs(signed(20000), Array(20000).fill(9e-7));
  const body = 'Func f(x) = select(x == 0, sum(a(r) / 4096 + e(0)), 1);';
  expect(judge(perturbed(body, false), perturbed(body, true), inputs).status).toBe('within-bound');
});

test.each(['reinterpret<i32>', 'is_nan', 'erf'])('`%s` of a rounded value has a bound that is tight', (name) => {
  const body = `Func f(x) = f64(${name}(a(x) + e(x))) + e(x) + 1;`;
  const judgeWith = (error: number) =>
    judge(perturbed(body, false), perturbed(body, true), perturbedInputs([0.5, -1.25], [error, -error])).status;
  expect(judgeWith(9e-7)).toBe('within-bound');
  expect(judgeWith(1e-3)).toBe('failed');
});

test('`atan2` may land on either side of the negative x axis only where y may change sign', () => {
  const body = 'Func f(x) = atan2(a(x) + e(x), -1);';
  const judgeAt = (y: number, error: number) =>
    judge(perturbed(body, false), perturbed(body, true), perturbedInputs([y], [error])).status;
  expect([judgeAt(0, -9e-7), judgeAt(1e-5, -9e-7), judgeAt(1e-5, -2e-5)]).toEqual([
    'inconclusive',
    'within-bound',
    'failed',
  ]);
});

test('a sum of zeros that starts from -0 may have either sign', () => {
  const body = 'Func s() = -0.0f; s() += zero(r); Func f(x) = atan2(s(), -1) + e(x);';
  expect(judge(perturbed(body, false), perturbed(body, true), perturbedInputs([0], [9e-7])).status).not.toBe('failed');
});

test('a sigmoid whose `exp` overflows keeps its bound', () => {
  const inputs = perturbedInputs([-200, 1, 2], [0, 9e-7, 0]);
  const body = 'Func f(x) = sum(1 / (1 + exp(-a(r))) + e(r));';
  expect(judge(perturbed(body, false), perturbed(body, true), inputs).status).toBe('within-bound');
});

test('a stated order must hold each term once, and is then followed', () => {
  const problem = problemOf(summing('f16', 'r'), { inputs: { a: arrayOf('f16', [2048, 1, 1]) } });
  const checkIn = (terms: number[], total: number) =>
    checkOutputs(problem, new Map([['f', arrayOf('f16', [total], [])]]), () => ({
      orders: [
        { func: 'f', sum: problem.pipeline.funcs[0].value, chains: [3], variant: [], terms: Int32Array.from(terms) },
      ],
    }));
  expect(checkIn([1, 2, 0], 2050)).toMatchObject({ status: 'within-bound', method: 'stated-order' });
  expect(checkIn([1, 0, 2], 2050)).toMatchObject({ status: 'failed', method: 'stated-order' });
  expect(() => checkIn([1, 1, 0], 2050)).toThrow('repeats or invents term 1');
  expect(() => checkIn([1, -1, 0], 2050)).toThrow('has 2 of its 3 terms');
});
