import { describe, expect, test } from 'vitest';
import { call, constant, type Expr, type Op, operation, type TranscendentalOp, variable } from '../../src/ir/expr.js';
import { foldOperation } from '../../src/ir/fold.js';
import { visit } from '../../src/ir/traverse.js';
import { Simplifier } from '../../src/passes/exprs/simplify.js';
import { expandMath } from '../../src/passes/math/expand-math.js';
import type { ScalarType } from '../../src/support/scalar-type.js';
import type { Span } from '../../src/support/span.js';

/** `MATH_SAMPLES=200000 npx vitest run expand-math` sweeps more densely. */
const SAMPLES = Number(process.env.MATH_SAMPLES ?? 4000);
const UNARY = ['exp', 'log', 'sin', 'cos', 'tanh', 'erf'] as const;

const span: Span = { file: 'test.pim', line: 1, column: 1, length: 1, lineText: '' };
const [X, Y] = ['x', 'y'].map((name) => call(name, 'f32', [], span));
const f32 = (value: number): Expr => constant('f32', Math.fround(value), span);
const apply = (op: Op, ...args: Expr[]): Expr => operation(op, 'f32', args, span);
const clamp = (value: Expr, min: number, max: number): Expr => apply('max', apply('min', value, f32(max)), f32(min));
const expand = (expr: Expr): Expr => expandMath(new Simplifier())(expr);

type Column = Float32Array | Int32Array | Uint32Array;

/** The operations that an expansion may use. Storing a result in its column rounds or wraps it. */
const FLOAT_RULES: Partial<Record<Op, (a: number, b: number, c: number) => number>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  neg: (a) => -a,
  abs: (a) => Math.abs(a),
  sqrt: (a) => Math.sqrt(a),
  round: (a) => (Math.abs(a % 1) === 0.5 ? 2 * Math.round(a / 2) : Math.round(a)),
  cast: (a) => a,
  select: (a, b, c) => (a ? b : c),
};

function ruleOf(op: Op, type: ScalarType, from: ScalarType): ((a: number, b: number, c: number) => number) | undefined {
  if (type === 'f32') return FLOAT_RULES[op];
  const rules: typeof FLOAT_RULES = {
    add: FLOAT_RULES.add,
    sub: FLOAT_RULES.sub,
    select: FLOAT_RULES.select,
    mul: (a, b) => Math.imul(a, b),
    and: (a, b) => a & b,
    or: (a, b) => a | b,
    xor: (a, b) => a ^ b,
    shl: (a, b) => (b > 31 ? 0 : a << b),
    shr: type === 'i32' ? (a, b) => a >> Math.min(b, 31) : (a, b) => (b > 31 ? 0 : a >>> b),
    eq: (a, b) => Number(a === b),
    lt: (a, b) => Number(a < b),
    cast: from === 'f32' ? (a) => Math.max(-(2 ** 31), Math.min(a, 2 ** 31 - 1)) : FLOAT_RULES.cast,
  };
  return rules[op];
}

function evaluate(root: Expr, x: Float32Array, y: Float32Array = x): Column {
  const columns = new Map<Expr, Column>();
  visit([root], (expr) => {
    const [a, b = a, c = a] = expr.args.map((arg) => columns.get(arg) as Column);
    const Kind = { f32: Float32Array, u32: Uint32Array }[expr.type] ?? Int32Array;
    let column: Column = new Kind(x.length);
    if (expr.kind === 'const') column.fill(expr.value);
    else if (expr.kind !== 'op') column = expr === X ? x : y;
    else if (expr.op === 'reinterpret') column = new Kind(a.buffer as ArrayBuffer);
    else {
      const rule = ruleOf(expr.op, expr.type, expr.args[0].type);
      if (!rule) throw new Error(`the expansion holds \`${expr.op}\` on ${expr.type}`);
      for (let i = 0; i < column.length; i++) column[i] = rule(a[i], b[i], c[i]);
    }
    columns.set(expr, column);
  });
  return columns.get(root) as Column;
}

/** A fraction of the tolerance. The absolute allowance is withheld, or shrunk, wherever it is not needed. */
function errorOf(op: TranscendentalOp, x: number, actual: number, truth: number): number {
  const isExact = !Number.isFinite(truth) || truth === 0;
  if (isExact) return Object.is(actual, truth) ? 0 : Infinity;
  if (Number.isNaN(actual) || (Math.fround(truth) === 0 && 1 / actual > 0 !== truth > 0)) return Infinity;
  const finite = (value: number): number => Math.max(-(2 ** 128), Math.min(value, 2 ** 128));
  const ulp = 2 ** (Math.max(-126, Math.min(Math.floor(Math.log2(Math.abs(truth))), 127)) - 23);
  const size = Math.min(1, Math.abs(x));
  const absolute = 1e-6 * ({ cos: 1, sin: size, tanh: size, erf: size / 2 }[op] ?? 0);
  return Math.abs(finite(actual) - finite(truth)) / Math.max(absolute, 4 * ulp);
}

function expectAccurate(op: TranscendentalOp, args: readonly Expr[], x: Float32Array, y: Float32Array = x): void {
  const actual = evaluate(expand(apply(op, ...args)), x, y);
  const [a, b = a] = args.map((arg) => evaluate(expand(arg), x, y));
  const failures: string[] = [];
  for (let i = 0; i < x.length && failures.length < 5; i++) {
    const truth = foldOperation(op, 'f64', 'f64', [a[i], b[i]]);
    const error = errorOf(op, a[i], actual[i], truth);
    if (!(error <= 1)) failures.push(`${op} of ${a[i]}, ${b[i]} gave ${actual[i]}, not ${truth}`);
  }
  expect(failures).toEqual([]);
}

let seed = 1;
function randomWord(): number {
  seed ^= seed << 13;
  seed ^= seed >>> 17;
  seed ^= seed << 5;
  return seed >>> 0;
}

const between = (min: number, max: number): number => min + ((max - min) * randomWord()) / 2 ** 32;
const sample = (make: (i: number) => number): Float32Array => new Float32Array(SAMPLES).map((_, i) => make(i));
const anyFloats = (): Float32Array => new Float32Array(new Uint32Array(SAMPLES).map(randomWord).buffer);

const SPECIALS = [
  ...[0, 2 ** -149, 2 ** -127, 2 ** -126, 1e-20, 0.5, 1 - 2 ** -24, 1, 1 + 2 ** -23, 1.5, 2, 3, 4, 7.5],
  ...[Math.SQRT1_2, Math.SQRT2, Math.PI / 2, Math.PI, 87.3365, 88.72283, 88.72284, 103.97, 104, 127, 128, 149, 150],
  ...[2 ** 23 - 0.5, 2 ** 23 + 1, 2 ** 24 - 1, 2 ** 24, 2 ** 31, 2 ** 32, 1e20, 3.4028235e38, Infinity, Number.NaN],
].flatMap((value) => [Math.fround(value), -Math.fround(value)]);
const specials = Float32Array.from(SPECIALS);
const specialBases = Float32Array.from(SPECIALS.flatMap((x) => SPECIALS.map(() => x)));
const specialExponents = Float32Array.from(SPECIALS.flatMap(() => SPECIALS));

/** Reinterpreting is free, and so is a cast between integers. */
function operationCount(root: Expr): number {
  let count = 0;
  visit([root], (expr) => {
    if (expr.kind !== 'op' || expr.op === 'reinterpret') return;
    if (expr.op !== 'cast' || expr.type === 'f32' || expr.args[0].type === 'f32') count++;
  });
  return count;
}

describe.each(UNARY)('%s', (op) => {
  test('is accurate for special values, all exponents, and where it varies most', () => {
    const spread = [2, 10, 110].map((limit) => sample(() => between(-limit, limit)));
    for (const x of [specials, anyFloats(), ...spread]) expectAccurate(op, [X], x);
  });

  test.each([
    [-0.25, 0.25],
    [-Math.PI / 2, Math.PI / 2],
    [-Math.PI, Math.PI],
    [1e-3, 10],
    [1e-42, 1],
    [-86, 88],
    [-88, 88.5],
    [-Infinity, 0],
    [-Infinity, 60],
    [-Infinity, 80],
    [0, Infinity],
    [-300, -200],
    [200, 300],
    [-4096, 4096],
    [-65536, 65536],
    [-1e6, 1e6],
  ])('is accurate on an argument clamped to [%d, %d]', (min, max) => {
    const inside = sample(() => between(Math.max(min, -1e6), Math.min(max, 1e6)));
    const near = sample(() => between(-110, 110));
    for (const x of [specials, inside, near]) expectAccurate(op, [clamp(X, min, max)], x);
  });

  test('is accurate, and shorter, on a narrow integer', () => {
    const narrow = apply(
      'cast',
      operation('and', 'i32', [operation('cast', 'i32', [X], span), constant('i32', 7, span)], span),
    );
    const argument = apply('add', narrow, f32(0.5));
    expectAccurate(op, [argument], specials);
    expect(operationCount(expand(apply(op, argument))) - 4).toBeLessThan(operationCount(expand(apply(op, X))));
  });
});

test('sin, cos, tanh and erf reach 1 and never pass it', () => {
  const peaks = sample((i) => ((i % 9) * Math.PI) / 2 + between(-1e-3, 1e-3));
  const saturating = sample(() => between(7, 8));
  for (const [op, x] of [
    ['sin', peaks],
    ['cos', peaks],
    ['tanh', saturating],
    ['erf', sample(() => between(3, 7))],
  ] as const) {
    const results = [...evaluate(expand(apply(op, X)), x)];
    expect(results.reduce((most, value) => Math.max(most, Math.abs(value)), 0)).toBe(1);
  }
});

test.each([
  ['exp', 0],
  ['cos', 0],
  ['tanh', Infinity],
  ['erf', Infinity],
] as const)('%s of %d is exactly 1', (op, x) => {
  expect(evaluate(expand(apply(op, X)), Float32Array.of(x))[0]).toBe(1);
});

describe('atan2', () => {
  test("has C's special cases", () => expectAccurate('atan2', [X, Y], specialBases, specialExponents));

  test('is accurate on any pair of floats, and all round the circle', () => {
    expectAccurate('atan2', [X, Y], anyFloats(), anyFloats());
    expectAccurate(
      'atan2',
      [X, Y],
      sample(() => between(-2, 2)),
      sample(() => between(-2, 2)),
    );
  });

  test.each([0, 0.25])('is accurate where both operands are at least %d', (min) =>
    expectAccurate('atan2', [clamp(X, min, 9), clamp(Y, min, 9)], specialBases, specialExponents),
  );
});

describe('pow', () => {
  test("has C's special cases", () => expectAccurate('pow', [X, Y], specialBases, specialExponents));

  test('is accurate on any pair of floats', () => expectAccurate('pow', [X, Y], anyFloats(), anyFloats()));

  test.each([
    ['of any size', () => 2 ** between(-149, 128)],
    ['around 1', () => between(0.5, 2)],
    ['very near 1', () => 1 + between(-1, 1) * 2 ** between(-24, -4)],
    ['near √2 and √½, where the series is longest', () => between(1.39, 1.44) / (1 + (randomWord() % 2))],
  ])('is accurate from underflow to overflow, for bases %s', (_, base) => {
    const x = sample(base);
    expectAccurate(
      'pow',
      [X, Y],
      x,
      sample((i) => between(-155, 132) / Math.log2(x[i])),
    );
  });

  test('gives a negative base the sign of its whole exponent', () => {
    expectAccurate(
      'pow',
      [X, Y],
      sample(() => between(-4, 0)),
      sample(() => Math.round(between(-70, 70))),
    );
  });

  const halves = Array.from({ length: 25 }, (_, i) => i / 2 - 6);
  test.each([
    ...halves,
    1 / 3,
    1 / 2.2,
    -0.99,
    0.99,
    2.2,
    -7,
    255,
    2 ** 24 - 1,
    1e20,
    1e-40,
    Infinity,
    -Infinity,
    Number.NaN,
  ])('is accurate with the constant exponent %d', (y) => {
    for (const x of [specials, anyFloats(), sample(() => 2 ** (between(-152, 130) / y))]) {
      expectAccurate('pow', [X, f32(y)], x);
    }
  });

  test.each([0, -0, 1e-42, 0.7, 1, -1, 2, -2, 10, Infinity, -Infinity, Number.NaN])(
    'is accurate with the constant base %d',
    (x) => {
      for (const y of [specials, sample(() => between(-160, 160))]) expectAccurate('pow', [f32(x), Y], y);
    },
  );

  test.each([
    [0, 1, -1, 1],
    [0, Infinity, 0.25, 3],
    [0.25, 2, -100, 100],
    [-3, -2, -90, 90],
    [2, 3, -Infinity, -200],
    [2, 3, 200, Infinity],
    [-Infinity, Infinity, -1, 1],
  ])('is accurate on [%d, %d] to the power [%d, %d]', (xMin, xMax, yMin, yMax) => {
    const args = [clamp(X, xMin, xMax), clamp(Y, yMin, yMax)];
    expectAccurate('pow', args, specialBases, specialExponents);
    expectAccurate(
      'pow',
      args,
      sample(() => between(-3, 3)),
      sample(() => between(Math.max(yMin, -300), Math.min(yMax, 300))),
    );
  });
});

test('an expansion gives the same values when it is folded as when it is run', () => {
  for (const op of [...UNARY, 'pow'] as const) {
    const exprs = new Simplifier();
    const expansion = expandMath(exprs)(op === 'pow' ? apply(op, X, Y) : apply(op, X));
    const y = specials.toReversed();
    const folded = SPECIALS.map((x, i) => {
      const values = new Map([
        [X, f32(x)],
        [Y, f32(y[i])],
      ]);
      const bind = exprs.rewriter((expr) => values.get(expr) ?? expr);
      const result = bind(expansion);
      return result.kind === 'const' ? result.value : undefined;
    });
    expect(folded).toEqual([...evaluate(expansion, specials, y)]);
  }
});

test('coordinates, whose integer sums the simplifier regroups, are arguments like any other', () => {
  const coordinate = apply('cast', variable('i', span));
  const exprs = new Simplifier();
  for (const op of ['log', 'sin'] as const) {
    const expansion = expandMath(exprs)(apply(op, coordinate));
    const result = exprs.substituter(new Map([['i', exprs.int(1_000_003, span)]]))(expansion);
    expect(result).toMatchObject({ value: expect.closeTo(Math[op](1_000_003), 5) });
  }
});

test('the range of one function shortens the next', () => {
  const inner = apply('mul', apply('sin', X), f32(3));
  expectAccurate('cos', [inner], anyFloats());
  expect(operationCount(expand(apply('cos', inner))) - operationCount(expand(inner))).toBe(13);
});

test('the sequences are no longer than they were designed to be', () => {
  const counts = [
    ...UNARY.map((op) => apply(op, X)),
    apply('pow', X, Y),
    apply('pow', X, f32(2)),
    apply('atan2', X, Y),
  ].map((expr) => operationCount(expand(expr)));
  expect(counts).toEqual([25, 25, 52, 51, 15, 25, 104, 1, 31]);
});

test('other types are left alone, and constants are folded', () => {
  const narrow = operation('exp', 'f16', [call('x', 'f16', [], span)], span);
  expect(expand(narrow)).toBe(narrow);
  expect(expand(apply('log', f32(3)))).toMatchObject({ kind: 'const', value: Math.fround(Math.log(3)) });
});

test("new nodes have the function's span", () => {
  const callSpan = { ...span, line: 7 };
  const lines = new Set<number>();
  visit([expand(operation('pow', 'f32', [X, Y], callSpan))], (expr) => {
    if (expr.kind !== 'call') lines.add(expr.span.line);
  });
  expect([...lines]).toEqual([7]);
});
