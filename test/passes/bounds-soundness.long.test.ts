/** Random programs on hostile data: every point touched lies in its region, and every value in its range. */
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { foldBoundary } from '../../src/ir/boundary.js';
import type { Expr, RDom } from '../../src/ir/expr.js';
import { convert, foldOperation } from '../../src/ir/fold.js';
import { guardOrder } from '../../src/ir/guard-order.js';
import { type Box, isPureDimension, type Pipeline } from '../../src/ir/pipeline.js';
import { printExpr } from '../../src/ir/print.js';
import { verifyPipeline } from '../../src/ir/verify.js';
import { IntervalAnalysis } from '../../src/passes/analysis/intervals.js';
import type { Range } from '../../src/passes/analysis/ranges.js';
import { boundPipeline } from '../../src/passes/analysis/unbounded-reads.js';
import { valueBounds } from '../../src/passes/analysis/value-bounds.js';
import { limitsOf } from '../../src/support/scalar-type.js';
import { diagnosticsOf, pipelineOf } from '../frontend/reading.js';
import { inferRegions } from '../helpers/regions.js';

const RUNS = Number(process.env.RUNS ?? 1500);
const HOSTILE = [
  0,
  -0,
  1,
  -1,
  2,
  3,
  7,
  -5,
  0.5,
  -2.5,
  255,
  65504,
  2 ** 31 - 1,
  -(2 ** 31),
  3e38,
  Infinity,
  -Infinity,
  NaN,
];
const data = fc.array(fc.constantFrom(...HOSTILE), { minLength: 4, maxLength: 4 });
const INPUTS = 'Input<i32> n(4); Input<f32> v(4); RDom r(-2, 5);';

/** A value beside its own quotient or remainder. */
const DIVISIONS = [
  ...['$0 - $0 % 4', '$0 - $0 % $1', '$1 + 2 * $0 - 3 * ($0 % 3)', '$0 / 3 + 5 * ($0 % 3)', '$0 - ($0 + $1) % 5'],
  ...['$0 - ($0 & 3)', '($0 & ~i8(3)) - $0', '($0 | 7) - $0', '$0 - ($0 >> 2) * 4', '$0 % $1 - $0 + $1 - $1 % 2'],
];

/** Few leaves, so that conditions and indices often share them. */
function expressions(leaves: readonly string[]) {
  const fill = (templates: readonly string[], ...parts: fc.Arbitrary<string>[]) =>
    fc
      .tuple(fc.constantFrom(...templates), ...parts)
      .map(([template, ...texts]) => `(${template.replace(/\$(\d)/g, (_, i) => texts[i])})`);
  const operators = (text: string) => text.split(' ').map((operator) => `$0 ${operator} $1`);
  const functions = (text: string, args = '$0') => text.split(' ').map((name) => `${name}(${args})`);
  const depth = { maxDepth: 3, depthIdentifier: 'expression' };
  const comparisons = operators('< <= == != > >=');
  return fc.letrec<Record<'int' | 'float' | 'bool', string>>((tie) => ({
    int: fc.oneof(
      depth,
      fc.constantFrom(...leaves, ...leaves, 'i32(2)', 'i32(-3)', 'i32(4)', 'i32(2147483647)', 'i8(100)', 'u8(7)'),
      fill([...operators('+ - + - * / % << >> & | ^'), ...functions('min max absd', '$0, $1')], tie('int'), tie('int')),
      fill(
        [
          '-$0',
          '~$0',
          '$0 * 3',
          '$0 + 1',
          '$0 / 4 * 4 - $0',
          '$0 * $0',
          ...functions('abs u8 i8 i16 u32 i32 popcount count_leading_zeros saturating_cast<i8>'),
        ],
        tie('int'),
      ),
      fill(DIVISIONS, tie('int'), tie('int')),
      fill([...functions('i32 u8 i8'), 'reinterpret<i32>(f32($0))'], tie('float')),
      fill(['select($0, $1, $2)'], tie('bool'), tie('int'), tie('int')),
      fill(
        ['select($0 < $1, $0, $1 - $0)', 'select($0 * 2 > $1, $0, $1)', 'select($0 + $1 <= 3, $1, $0)'],
        tie('int'),
        tie('int'),
      ),
    ),
    float: fc.oneof(
      depth,
      fc.constantFrom('v(x & 3)', 'clamp(v(0), -2, 3)', 'max(v(1), 1)', 'f32(x)', '0.0f', '1.5f', '(1e30f * 1e30f)'),
      fill(
        [...operators('+ - * / %'), ...functions('min max pow', '$0, $1'), 'select($0 < $1, $0, $1)'],
        tie('float'),
        tie('float'),
      ),
      fill(
        ['-$0', ...functions('abs floor ceil round trunc sqrt exp log sin tanh erf sigmoid rsqrt f16 bf16 f64')],
        tie('float'),
      ),
      fill(functions('atan2', '$0, $1'), tie('float'), tie('float')),
      fill(functions('f32 f16'), tie('int')),
    ),
    bool: fc.oneof(
      depth,
      fill(comparisons, fc.constantFrom(...leaves), fc.constantFrom(...leaves, '0', '2')),
      fill(comparisons, tie('int'), tie('int')),
      fill(comparisons, tie('float'), tie('float')),
      fill(['$0 && $1', '$0 || $1', '!$0'], tie('bool'), tie('bool')),
    ),
  }));
}

type Point = ReadonlyMap<string, number>;

/** Walks the tree for each point, and uses no bounds. */
class Walker {
  constructor(
    private readonly read: (name: string, coordinates: number[]) => number,
    private readonly observe?: (expr: Expr, value: number) => void,
  ) {}

  value(expr: Expr, at: Point): number {
    const value = this.compute(expr, at);
    this.observe?.(expr, value);
    return value;
  }

  *points({ vars, where }: RDom, at: Point): Generator<Point> {
    const outer = vars.at(-1);
    if (!outer) {
      if (guardOrder(where).every((condition) => this.value(condition, at))) yield at;
      return;
    }
    for (let i = outer.min; i < outer.min + outer.extent; i++) {
      yield* this.points({ vars: vars.slice(0, -1), where }, new Map(at).set(outer.name, i));
    }
  }

  private compute(expr: Expr, at: Point): number {
    if (expr.kind === 'const') return expr.value;
    if (expr.kind === 'var' || expr.kind === 'param') return at.get(expr.name) as number;
    const { type } = expr;
    if (expr.kind === 'reduce') {
      let total = { add: 0, mul: 1, min: limitsOf(type).max, max: limitsOf(type).min }[expr.op];
      for (const point of this.points({ vars: expr.vars, where: expr.args.slice(1) }, at)) {
        total = foldOperation(expr.op, type, type, [total, this.value(expr.args[0], point)]);
      }
      return total;
    }
    const args = expr.args.map((arg) => this.value(arg, at));
    if (expr.kind === 'call') return convert(type, 'f64', this.read(expr.name, args));
    return expr.kind === 'op'
      ? foldOperation(expr.op, type, expr.args[0].type, args)
      : foldBoundary(expr.mode, expr.extent, args[0]);
  }
}

function checkInside(value: number, range: Range | undefined, what: () => string): void {
  if (range && (Number.isNaN(value) ? !range.neverNaN : range.min <= value && value <= range.max)) return;
  throw new Error(`${what()} is ${value}, outside ${range?.min} to ${range?.max}`);
}

it('bounds every node of an expression', () => {
  const { int, float } = expressions(['x', 'y', 'n(0)', 'n(x & 3)', 'u8(n(1))']);
  const property = fc.property(fc.oneof(int, float), data, (text, values) => {
    const [{ value }] = pipelineOf(`${INPUTS} Func f(x, y) = ${text}; Output f(1, 1);`).funcs;
    const analysis = new IntervalAnalysis(
      new Map([
        ['x', { min: -3, max: 5 }],
        ['y', { min: 1, max: 3 }],
      ]),
    );
    const walker = new Walker(
      (_, [i]) => values[i],
      (expr, found) => checkInside(found, analysis.of(expr), () => printExpr(expr)),
    );
    for (let x = -3; x <= 5; x++)
      for (let y = 1; y <= 3; y++)
        walker.value(
          value,
          new Map([
            ['x', x],
            ['y', y],
          ]),
        );
  });
  fc.assert(property, { seed: 2, numRuns: RUNS });
});

it('bounds sums of a value with its quotients and remainders, in any type and where they wrap', () => {
  const small = fc.integer({ min: -4, max: 4 });
  const constant = fc.constantFrom(1, 2, 3, 4, 7, 8, 0, -1, -2, -3, -4, -8, 127, 128, 2 ** 31 - 1);
  const part = fc.tuple(small, fc.constantFrom('/', '%', '%', '&', '|', '>>'), fc.option(constant, { freq: 8 }));
  const start = fc.oneof(fc.integer({ min: -140, max: 260 }), fc.constantFrom(2 ** 31 - 20, -(2 ** 31)));
  const sums = fc.record({
    type: fc.constantFrom('i32', 'i32', 'u32', 'u8', 'i8'),
    dividend: fc.constantFrom('X', 'X + 3', '2 * X', '5 - X', 'X + Y', 'X / 2'),
    times: small,
    parts: fc.array(part, { minLength: 1, maxLength: 3 }),
    shared: fc.option(constant),
  });
  const property = fc.property(sums, start, fc.nat(19), ({ type, dividend, times, parts, shared }, min, more) => {
    const typed = (value: number | null): string => (value === null ? 'Y' : `${type}(${value})`);
    const terms = parts.map(
      ([factor, op, by]) => `${typed(factor)} * ((${dividend}) ${op} ${typed(by && (shared ?? by))})`,
    );
    const text = [`${typed(times)} * (${dividend})`, ...terms]
      .join(' + ')
      .replaceAll('X', `${type}(x)`)
      .replaceAll('Y', `${type}(y)`);
    const [{ value }] = pipelineOf(`Func f(x, y) = ${text}; Output f(1, 1);`).funcs;
    const ranges = { x: { min, max: min + more }, y: { min: -1, max: 3 } };
    const analysis = new IntervalAnalysis(new Map(Object.entries(ranges)));
    const walker = new Walker(
      () => 0,
      (expr, found) => checkInside(found, analysis.of(expr), () => printExpr(expr)),
    );
    for (let x = min; x <= ranges.x.max; x++)
      for (let y = ranges.y.min; y <= ranges.y.max; y++) walker.value(value, new Map(Object.entries({ x, y })));
  });
  fc.assert(property, { seed: 4, numRuns: RUNS });
});

/** Runs 1-D Funcs over their regions. */
function runChecked(pipeline: Pipeline, regions: ReadonlyMap<string, Box>, values: readonly number[]): void {
  const ranges = valueBounds(pipeline, regions);
  const stores = new Map(pipeline.inputs.map(({ name }) => [name, new Map(values.entries())]));
  const locate = (name: string, index: number) => {
    checkInside(index, regions.get(name)?.[0], () => `an index of ${name}`);
    return stores.get(name) as Map<number, number>;
  };
  const walker = new Walker((name, [index]) => locate(name, index).get(index) as number);
  for (const func of pipeline.funcs) {
    stores.set(func.name, new Map());
    const write = (index: number, value: number): void => {
      checkInside(value, ranges.get(func.name), () => `${func.name}(${index})`);
      locate(func.name, index).set(index, value);
    };
    const [{ min, max }] = regions.get(func.name) as Box;
    const row = Array.from({ length: max - min + 1 }, (_, i) => new Map([['x', min + i]]));
    for (const [i, at] of row.entries()) write(min + i, walker.value(func.value, at));
    for (const update of func.updates) {
      for (const start of isPureDimension(func, update, 0) ? row : [new Map()]) {
        for (const at of walker.points(update.domain, start))
          write(walker.value(update.args[0], at), walker.value(update.value, at));
      }
    }
  }
}

it('bounds every access and every value of a pipeline', () => {
  const pure = expressions(['x', 'n(x & 3)']);
  const { int, float, bool } = expressions(['x', 'r', 'r', 'n(r & 3)', 'g(r)']);
  const scalar = (text: string) => text.replaceAll(/\bx\b/g, 'r');
  const body = fc.oneof(
    fc.tuple(fc.constantFrom('sum', 'maximum', 'minimum'), int).map(([op, i]) => `Func f(x) = ${op}(r, t(${i}));`),
    float.map((term) => `Func f(x) = sum(r, ${term});`),
    fc.tuple(int, fc.oneof(int, float)).map(([i, term]) => `Func f(x) = 1.0f; ${scalar(`f(${i}) += ${term};`)}`),
    fc.tuple(int, int).map(([i, j]) => `Func f(x) = x; ${scalar(`f(${i}) = f(r - 1) + t(${j});`)}`),
    int.map((i) => `Func f(x) = g(x); f(x) += t(${i});`),
  );
  let ran = 0;
  const property = fc.property(pure.int, fc.array(bool, { maxLength: 2 }), body, data, (g, conditions, f, values) => {
    const wheres = conditions.map(
      (condition) => `r.where(${f.includes('f(x) +=') || !f.includes('; f(') ? condition : scalar(condition)});`,
    );
    const pipeline = pipelineOf(`${INPUTS} Func t(x) = x; Func g(x) = ${g}; ${wheres.join(' ')} ${f} Output f(4);`);
    diagnosticsOf(() => {
      const regions = inferRegions(pipeline);
      if ([...regions.values()].some(([{ min, max }]) => max - min > 600)) return;
      runChecked(pipeline, regions, values);
      ran++;
    });
  });
  fc.assert(property, { seed: 3, numRuns: RUNS });
  expect(ran).toBeGreaterThan(RUNS / 3);
});

/** The value of a pure 1-D Func, with each read computed where it is made. */
function valueOnDemand(pipeline: Pipeline, values: readonly number[], name: string, x: number): number {
  const func = pipeline.funcs.find((candidate) => candidate.name === name);
  const walker = new Walker((callee, [index]) => valueOnDemand(pipeline, values, callee, index));
  return func ? walker.value(func.value, new Map([['x', x]])) : values[x];
}

it('keeps every value and bounds every access when it inlines the Funcs that are read with no bound', () => {
  const inner = expressions(['x', 'e(x)', 'e(x + 1)', 'sum(e(x + r))']);
  const outer = expressions(['x', 'g(x)', 'g(x + n(x & 3))', 'g(g(x))', 'maximum(g(n(r & 3) - x))']);
  let inlined = 0;
  const property = fc.property(inner.int, outer.int, data, (g, f, values) => {
    const source = `${INPUTS} Func e = mirror_image(n); Func g(x) = ${g}; Func f(x) = ${f}; Output f(4);`;
    const original = pipelineOf(source);
    const { pipeline, regions } = boundPipeline(original, []);
    verifyPipeline(pipeline);
    if (pipeline === original || [...regions.values()].some(([{ min, max }]) => max - min > 600)) return;
    runChecked(pipeline, regions, values);
    const outputOf = (some: Pipeline) => [0, 1, 2, 3].map((x) => valueOnDemand(some, values, 'f', x));
    expect(outputOf(pipeline), source).toEqual(outputOf(original));
    inlined++;
  });
  fc.assert(property, { seed: 5, numRuns: RUNS / 10 });
  expect(inlined).toBeGreaterThan(RUNS / 30);
});
