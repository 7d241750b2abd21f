import { describe, expect, it } from 'vitest';
import { printExpr, printPipeline } from '../../src/ir/print.js';
import { visit } from '../../src/ir/traverse.js';
import { corpusCases } from '../helpers/corpus.js';
import { expectRefusal, pipelineOf, readProgram } from './reading.js';

const PARAMS = `Param<f16> h; Param<f32> f; Param<f64> d; Param<u8> b; Param<i8> s; Param<u16> w; Param<u32> u;
  Param<i32> n; Param<bool> p; const N = 12;`;

function lower(expression: string): string {
  const [{ type, value }] = pipelineOf(`${PARAMS} Func out() = ${expression};`).funcs;
  return `${type}: ${printExpr(value)}`;
}

describe('expressions', () => {
  it.each([
    ['b + 1', 'u8: b + u8(1)'],
    ['b + N * 2', 'u8: b + u8(24)'],
    ['b + s', 'i8: i8(b) + s'],
    ['w + s', 'i16: i16(w) + i16(s)'],
    ['u + s', 'i32: i32(u) + i32(s)'],
    ['n * h', 'f16: f16(n) * h'],
    ['h + d', 'f64: f64(h) + d'],
    ['b * 0.5', 'f32: f32(b) * 0.5f'],
    ['d * (1.0 / 12)', 'f64: d * f64(0.08333333333333333)'],
    ['d * 0.1f', 'f64: d * f64(0.10000000149011612)'],
    ['p * b', 'u8: u8(p) * b'],
    ['u & 0xffffffff', 'u32: u & u32(4294967295)'],
    ['n & 6 | n >> 2 + 1 ^ n', 'i32: n & 6 | n >> 3 ^ n'],
    ['n - n - (n - 1)', 'i32: n - n - (n - 1)'],
    ['n > 1 && !(f >= 2) || p', 'bool: 1 < n & !(2.0f <= f) | p'],
    ['bool(f)', 'bool: f != 0.0f'],
    ['cast<uint8_t>(f)', 'u8: u8(f)'],
    ['clamp(n, 0, 9)', 'i32: max(min(n, 9), 0)'],
    ['select(p, b, n < 0, 1, 2)', 'u8: select(p, b, select(n < 0, u8(1), u8(2)))'],
    ['abs(s)', 'u8: abs(s)'],
    ['absd(s, 3)', 'u8: u8(max(s, i8(3)) - min(s, i8(3)))'],
    ['lerp(f, 2, f)', 'f32: f * (1.0f - f) + 2.0f * f'],
    ['relu(h)', 'f16: max(h, f16(0.0))'],
    ['sqrt(n)', 'f32: sqrt(f32(n))'],
    ['f / 3', 'f32: f * 0.33333334f'],
    ['h / 3', 'f16: h * f16(0.333251953125)'],
    ['f / (f32(N) - 8.0f)', 'f32: f * 0.25f'],
    ['f / f32(n)', 'f32: f / f32(n)'],
    ['f / 0', 'f32: f * f32(Infinity)'],
    ['f % 2', 'f32: f - 2.0f * floor(f * 0.5f)'],
    ['-7 / 2 * 10 + -7 % 2 + 5 / 0', 'i32: -39'],
    ['u8(300) + u8(-1.5) + u8(1e9)', 'u8: u8(43)'],
    ['i8(-128) >> 9', 'i8: i8(-1)'],
    ['i32(16) << -2', 'i32: 4'],
    ['u8(1) << 8', 'u8: u8(0)'],
    ['round(2.5f) + round(-3.5f)', 'f32: -2.0f'],
    ['pow(1.0f, 0.0 / 0.0)', 'f32: 1.0f'],
    ['b + select(N > 3, max(N, 20), 1)', 'u8: b + u8(20)'],
  ])('%s', (expression, expected) => expect(lower(expression)).toBe(expected));

  it('warns of a literal that becomes infinite', () => {
    const { warnings } = readProgram(`${PARAMS} Func out() = h * 1e6;`);
    expect(warnings.map(({ message }) => message)).toEqual(['1000000 is too large for f16, and becomes infinite']);
  });
});

describe('programs', () => {
  it.each(corpusCases())('reads $name', ({ source, options, expected }) => {
    const inputShapes = Object.fromEntries(Object.entries(options.inputs).map(([name, { shape }]) => [name, shape]));
    const { outputs } = pipelineOf(source, { defines: options.defines, inputShapes });
    expect(new Map(outputs.map(({ name, type, extents }) => [name, [type, extents.toReversed()]]))).toEqual(
      new Map(Object.entries(expected).map(([name, { dtype, shape }]) => [name, [dtype, shape]])),
    );
  });

  it('gives a bare listing an input that repeats its edge, and an output', () => {
    expect(printPipeline(pipelineOf('Func g(x, y) = input(x - 1, y);', { inputShapes: { '': [3, 5] } }))).toBe(
      'Input<f32> input(5, 3);\nFunc<f32> g(x, y) = input(repeat_edge(x - 1, 5), repeat_edge(y, 3));\nOutput<f32> g(5, 3);',
    );
  });

  it('reads text pasted from a PDF or saved on Windows', () => {
    const pasted = pipelineOf('\uFEFFFunc\u00A0g(x) =\r\n in(x \u2212 1) \u2217 2; // é');
    expect(printPipeline(pasted)).toBe(printPipeline(pipelineOf('Func g(x) = in(x - 1) * 2;')));
  });

  it('accepts the habits of C++', () => {
    const cpp = `const int N = 4; Input<float> a(N); Var x("x"); Func e, f("f"), h;
      e = Halide::BoundaryConditions::repeat_edge(a); f(x) = e(x); RDom r(a);
      for (int j = 0; j < 1; ++j) h(x) += f(x + r); Output h(N);`;
    const ours = `Input<f32> a(4); Func e = repeat_edge(a); Func f(x) = e(x); RDom r(0, 4);
      Func h(x) = 0.0f; h(x) += f(x + r); Output h(4);`;
    expect(printPipeline(pipelineOf(cpp))).toBe(printPipeline(pipelineOf(ours)));
  });

  it('puts producers first, and drops what feeds no Output', () => {
    const source = 'Func f(x) = 0; Func dead(x) = 1; Func g(x) = x; f(x) += g(x); Output f(4);';
    expect(pipelineOf(source).funcs.map(({ name }) => name)).toEqual(['g', 'f']);
  });

  it('keeps apart the uses of one RDom', () => {
    const [{ updates }] = pipelineOf('RDom r(0, 3); Func f() = 0; f() += r * sum(r * sum(r));').funcs;
    expect(printExpr(updates[0].value)).toBe(
      'f() + r.x * sum(r.x#3 * sum(r.x#2 for r.x#2 in [0, 2]) for r.x#3 in [0, 2])',
    );
  });

  it('reduces over a named RDom alone', () => {
    const [{ value }] = pipelineOf('RDom r(0, 3), s(1, 2); Func f() = maximum(sum(s, r * s));').funcs;
    expect(printExpr(value)).toBe('maximum(sum(r.x#2 * s.x#2 for s.x#2 in [1, 2]) for r.x#2 in [0, 2])');
  });

  it('does not let a macro capture the Vars of another', () => {
    const [{ value }] = pipelineOf(
      'def inner() = x; def outer(x) = x + inner(); Func f(x) = outer(7); Output f(1);',
    ).funcs;
    expect(printExpr(value)).toBe('7 + x');
  });

  it('lets a Var hide a Func, and a Func a built-in function', () => {
    const source = 'Func c(x) = x; Func sum(x, c) = c(x) + c; Func __proto__(x) = sum(x, 1); Output __proto__(1);';
    expect(pipelineOf(source).funcs.map(({ value }) => printExpr(value))).toEqual(['x', 'c(x) + c', 'sum(x, 1)']);
  });

  it('shares the nodes of macros and Exprs', () => {
    const levels = Array.from(
      { length: 40 },
      (_, i) => `def m${i + 1}(e) = m${i}(e + 1) * m${i}(e + 1); Expr t${i + 1} = t${i} * t${i};`,
    );
    const [{ value }] = pipelineOf(
      `def m0(e) = e; Expr t0 = x; ${levels.join('\n')} Func f(x) = m40(t40); Output f(1);`,
    ).funcs;
    let nodes = 0;
    visit([value], () => nodes++);
    expect(nodes).toBe(122);
    expect(printExpr(value).length).toBeLessThan(5000);
  });
});

describe('consts and shapes', () => {
  const source = 'const W = 8, HALF = W / 2; Input<f32> a(W, H); Input<f32> b(W, 3); Func f(x) = 0; Output f(HALF);';

  it('takes a const from -D, then from an array, then from its declaration', () => {
    const half = (options: object) => pipelineOf(source, options).outputs[0].extents;
    expect(half({ defines: { H: 1 } })).toEqual([4]);
    expect(half({ inputShapes: { a: [5, 20] } })).toEqual([10]);
    expect(half({ defines: { HALF: 3 }, inputShapes: { a: [5, 20] } })).toEqual([3]);
  });

  it.each([
    [{}, /extent `H` of `a` has no value.*-D H=/],
    [{ defines: { H: 1, HALT: 2 } }, /no const `HALT`.*did you mean `HALF`/],
    [{ defines: { H: 1.5 } }, /`-D H=1.5` is not an integer/],
    [{ defines: { H: 0 } }, /`a` would be 8 x 0/],
    [{ defines: { H: 1e9 } }, /limit is 2\^31/],
    [{ defines: { W: 9 }, inputShapes: { a: [5, 20] } }, /`-D W=9` makes `W` 9, but the array for `a`.* 20/],
    [{ inputShapes: { a: [5, 20], b: [3, 21] } }, /for `a`.* 20, but the array for `b`.* 21/],
    [{ inputShapes: { a: [5, 20], b: [4, 20] } }, /shape \(3, 20\), but was given \(4, 20\).*last axis/],
    [
      { inputShapes: { a: [5, 20, 3] } },
      /2 dimensions and needs an array of shape \(H, W\), but was given \(5, 20, 3\)/,
    ],
    [{ defines: { H: 1 }, inputShapes: { c: [1] } }, /no input `c`.*`a`, `b`/],
    [{ defines: { H: 1 }, inputShapes: { '': [1] } }, /without a name, but the program has 2 inputs/],
    [{ target: 'sinb' }, /no target `sinb`.*did you mean `simb`/],
  ])('refuses %j', (options, pattern) => expectRefusal(() => readProgram(source, options), pattern));
});
