import { describe, expect, test } from 'vitest';
import { call, constant, type Expr, type Op, operation, type TranscendentalOp } from '../../src/ir/expr.js';
import { foldOperation } from '../../src/ir/fold.js';
import { visit } from '../../src/ir/traverse.js';
import { IntervalAnalysis } from '../../src/passes/analysis/intervals.js';
import { Simplifier } from '../../src/passes/exprs/simplify.js';
import { expandMath } from '../../src/passes/math/expand-math.js';
import { limitsOf } from '../../src/support/scalar-type.js';
import type { Span } from '../../src/support/span.js';
import { distance, PRECISE, ulpOf } from './precise-math.js';

/** `MATH_SAMPLES=20000 npx vitest run expand-math-f64` sweeps more densely. */
const SAMPLES = Number(process.env.MATH_SAMPLES ?? 400);
const UNARY = ['exp', 'log', 'sin', 'cos', 'tanh', 'erf'] as const;

const span: Span = { file: 'test.pim', line: 1, column: 1, length: 1, lineText: '' };
const [X, Y] = ['x', 'y'].map((name) => call(name, 'f64', [], span));
const f64 = (value: number): Expr => constant('f64', value, span);
const apply = (op: Op, ...args: Expr[]): Expr => operation(op, 'f64', args, span);
const clamp = (value: Expr, min: number, max: number): Expr => apply('max', apply('min', value, f64(max)), f64(min));
const expand = (expr: Expr): Expr => expandMath(new Simplifier())(expr);

type Pair = readonly [x: number, y?: number];

function evaluate(root: Expr, inputs: readonly Pair[]): number[] {
  const columns = new Map<Expr, number[]>();
  visit([root], (expr) => {
    const args = expr.args.map((arg) => columns.get(arg) ?? []);
    const valueAt = ([x, y = 0]: Pair, i: number): number => {
      if (expr.kind === 'const') return expr.value;
      if (expr.kind !== 'op') return expr === X ? x : y;
      const values = args.map((column) => column[i]);
      return foldOperation(expr.op, expr.type, expr.args[0].type, values);
    };
    columns.set(expr, inputs.map(valueAt));
  });
  return columns.get(root) ?? [];
}

/** A fraction of the tolerance. Only sin, cos and erf get more than 4 ulp, and less than the language allows. */
function errorOf(op: TranscendentalOp, x: number, y: number, actual: number): number {
  const rough = foldOperation(op, 'f64', 'f64', [x, y]);
  if (rough === 0 && Math.abs(actual) === Number.MIN_VALUE && x !== 0) return 0.25;
  if (![x, y, rough, actual].every(Number.isFinite) || rough === 0 || x === 0)
    return Object.is(actual, rough) ? 0 : Infinity;
  if (op === 'atan2' && y === 0) return actual === rough ? 0 : Infinity;
  const truth = PRECISE[op](x, y);
  const inUlps = distance(actual, truth, ulpOf(truth)) / 4;
  if (op === 'erf') return Math.abs(actual) > 1 ? Infinity : inUlps * (4 / 6);
  if (op !== 'sin' && op !== 'cos') return inUlps;
  if (Math.abs(actual) > 1) return Infinity;
  return op === 'sin' && Math.abs(x) < 1 ? inUlps : distance(actual, truth, -49);
}

function expectAccurate(op: TranscendentalOp, args: readonly Expr[], inputs: readonly Pair[]): void {
  const actual = evaluate(expand(apply(op, ...args)), inputs);
  const [a, b] = [...args, f64(0)].map((arg) => evaluate(arg, inputs));
  const errors = actual.map((value, i) => errorOf(op, a[i], b[i], value));
  const failures = errors.flatMap((error, i) =>
    error <= 1 ? [] : [`${op}(${a[i]}, ${b[i]}) = ${actual[i]}: ${error}`],
  );
  expect(failures.slice(0, 5)).toEqual([]);
}

let seed = 1;
function randomWord(): number {
  seed ^= seed << 13;
  seed ^= seed >>> 17;
  seed ^= seed << 5;
  return seed >>> 0;
}

const between = (min: number, max: number): number =>
  min + ((max - min) * (randomWord() + randomWord() / 2 ** 32)) / 2 ** 32;
const anyFloat = (): number => new Float64Array(Uint32Array.of(randomWord(), randomWord()).buffer)[0];
const sample = (make: () => Pair): Pair[] => Array.from({ length: SAMPLES }, make);

const SPECIALS = [
  ...[0, Number.MIN_VALUE, 2 ** -1023, 2 ** -1022, 1e-200, 0.5, 1 - 2 ** -53, 1, 1 + 2 ** -52, 1.5, 2, 3, 4, 7.5, 19.1],
  ...[Math.SQRT1_2, Math.SQRT2, Math.PI / 2, Math.PI, 708.4, 709.78, 709.79, 745.1, 745.2, 1023, 1024, 1074, 1076],
  ...[2 ** 31 + 1, 2 ** 52 - 0.5, 2 ** 52 + 1, 2 ** 53 - 1, 2 ** 53, 2 ** 64, 1e22, 2 ** 105 - 2 ** 52, 2 ** 105],
  ...[6381956970095103 * 2 ** 797, Number.MAX_VALUE, Infinity, Number.NaN],
].flatMap((value) => [value, -value]);
const specials = SPECIALS.map((x): Pair => [x]);

describe.for(UNARY)('%s', (op) => {
  test('of special values and of any bits', () => {
    expectAccurate(op, [X], [...specials, ...sample(() => [anyFloat()])]);
  });

  test.for([0.4, 1.5, 3, 25, 700, 750, 2 ** 21, 1e30, 1e100])('within ±%d, proven or not', (limit) => {
    const inputs = sample(() => [between(-limit, limit)]);
    expectAccurate(op, [X], inputs);
    expectAccurate(op, [clamp(X, -limit, limit)], [...specials, ...inputs]);
  });
});

test('the values that people know are exact', () => {
  const at = (op: Op, x: number, y = 0) => evaluate(expand(apply(op, ...(op === 'pow' ? [X, Y] : [X]))), [[x, y]])[0];
  expect([at('exp', 0), at('log', 1), at('cos', 0), at('sin', Math.PI / 2), at('cos', Math.PI)]).toEqual([
    1, 0, 1, 1, -1,
  ]);
  expect([at('tanh', 30), at('pow', 2, 10), at('pow', -2, -3)]).toEqual([1, 1024, -0.125]);
});

test('atan2 is accurate, with the special cases of C', () => {
  const pairs = SPECIALS.flatMap((y) =>
    SPECIALS.filter((_, i) => i % 8 < 2 || i >= SPECIALS.length - 6).map((x): Pair => [y, x]),
  );
  const circle = sample(() => [between(-2, 2), between(-2, 2)]);
  expectAccurate('atan2', [X, Y], [...pairs, ...circle, ...sample(() => [anyFloat(), anyFloat()])]);
  expectAccurate('atan2', [clamp(X, 0.25, 9), clamp(Y, 0.5, 9)], circle);
});

describe('pow', () => {
  test('of special values', () => {
    const pairs = SPECIALS.flatMap((x) => SPECIALS.map((y): Pair => [x, y]));
    expectAccurate('pow', [X, Y], pairs);
    expectAccurate('pow', [clamp(X, 0.25, 100), clamp(Y, -9, 9)], pairs.slice(0, 1500));
  });

  test.for<[string, () => number]>([
    ['any base', () => Math.abs(anyFloat())],
    ['the ends of the series', () => (randomWord() % 2 ? between(0.7, 0.72) : between(1.4, 1.42))],
    ['bases near 1', () => 1 + between(-1, 1) * 2 ** -between(1, 50)],
  ])('over the whole range of results, for %s', ([, base]) => {
    const inputs = sample(() => {
      const x = base();
      return [x, between(-750, 715) / Math.log(x)];
    });
    expectAccurate('pow', [X, Y], inputs);
  });

  test.for([0, 1, -1, 0.5, -2.5, 5, 7, -8, 2.2, 1e300, -Infinity])('with %d as either constant', (value) => {
    const inputs = [...specials, ...sample(() => [between(-20, 20)])];
    expectAccurate('pow', [X, f64(value)], inputs);
    expectAccurate('pow', [f64(value), X], inputs);
  });
});

test.for([
  ['exp', 36],
  ['log', 45],
  ['tanh', 34],
  ['sin', 135],
  ['cos', 133],
  ['pow', 150],
  ['erf', 59],
  ['atan2', 50],
] as const)('%s takes at most %d operations, none transcendental', ([op, most]) => {
  const ops: Op[] = [];
  visit([expand(apply(op, ...(op === 'pow' || op === 'atan2' ? [X, Y] : [X])))], (expr) => {
    if (expr.kind === 'op') ops.push(expr.op);
  });
  expect(ops.filter((used) => used in PRECISE)).toEqual([]);
  expect(ops.length).toBeLessThanOrEqual(most);
});

test('the range of a float says nothing of its words', () => {
  // This may be 0, -0 or NaN.
  const high = operation('high', 'i32', [clamp(X, 0, 0)], span);
  expect(new IntervalAnalysis(new Map()).of(high)).toEqual(limitsOf('i32'));
});
