import fc from 'fast-check';
import { expect, test } from 'vitest';
import { constant, type Expr, type Op, operation, variable } from '../../src/ir/expr.js';
import { foldOperation } from '../../src/ir/fold.js';
import type { Stmt } from '../../src/ir/loop.js';
import { printExpr } from '../../src/ir/print.js';
import { FootprintAnalysis, startOf } from '../../src/passes/analysis/footprint.js';
import { IntervalAnalysis } from '../../src/passes/analysis/intervals.js';
import { Simplifier } from '../../src/passes/exprs/simplify.js';
import { buildLoops, Counters } from '../../src/passes/loops/build-loops.js';

const span = { file: 'test', line: 1, column: 1, length: 1, lineText: '' };
const int = (value: number) => constant('i32', value, span);
const apply = (op: Op, ...args: Expr[]) => operation(op, 'i32', args, span);
const [t, i] = [variable('t', span), variable('i', span)];

function evaluate(expr: Expr, variables: Record<string, number>): number {
  if (expr.kind === 'const') return expr.value;
  if (expr.kind === 'var') return variables[expr.name];
  return foldOperation(
    (expr as { op: Op }).op,
    'i32',
    'i32',
    expr.args.map((arg) => evaluate(arg, variables)),
  );
}

const { index } = fc.letrec<{ index: Expr }>((tie) => ({
  index: fc.oneof(
    { maxDepth: 5 },
    fc.constantFrom(t, t, i, int(1), int(-3)),
    fc
      .tuple(fc.constantFrom<Op>('add', 'add', 'sub', 'min'), tie('index'), tie('index'))
      .map(([op, a, b]) => apply(op, a, b)),
    fc
      .tuple(
        fc.constantFrom<Op>('mul', 'div', 'div', 'mod', 'shr', 'shl'),
        tie('index'),
        fc.constantFrom(2, 3, 8, -2, 0, 2 ** 30),
      )
      .map(([op, a, by]) => apply(op, a, int(by))),
  ),
}));
const point = fc.record({ t: fc.integer({ min: -20, max: 50 }), i: fc.nat(6) });
const SETTINGS = { seed: 1, numRuns: Number(process.env.RUNS ?? 2000) };

test('simplifying keeps the value, wraparound included', () => {
  fc.assert(
    fc.property(index, point, (expr, at) => evaluate(new Simplifier().simplify(expr), at) === evaluate(expr, at)),
    SETTINGS,
  );
});

test('equal indices become one node', () => {
  const { simplify } = new Simplifier();
  const twice = simplify(apply('add', apply('add', i, int(1)), apply('add', t, int(1))));
  expect(twice).toBe(simplify(apply('sub', apply('add', t, i), int(-2))));
  expect(printExpr(twice)).toBe('i + t + 2');
});

const footprints = () => {
  const ranges = new Map([
    ['t', { min: -20, max: 50 }],
    ['i', { min: 0, max: 6 }],
  ]);
  return new FootprintAnalysis(new Set(['t']), new IntervalAnalysis(ranges));
};

test('an index never leaves its footprint', () => {
  const property = fc.property(index, point, (expr, at) => {
    const footprint = footprints().of(expr);
    const moved = Math.floor(((footprint.slopes.get('t') ?? 0) * at.t) / footprint.divisor);
    return moved + footprint.min <= evaluate(expr, at) && evaluate(expr, at) <= moved + footprint.max;
  });
  fc.assert(property, SETTINGS);
});

test('the footprint of a halved tile is tight', () => {
  const footprint = footprints().of(
    apply('div', apply('add', apply('mul', t, int(8)), apply('add', i, int(3))), int(2)),
  );
  expect(footprint).toMatchObject({ divisor: 1, min: 1, max: 4 });
  expect(printExpr(startOf(footprint, new Simplifier(), span))).toBe('t * 4 + 1');
});

test('split loops visit each point once, in order, whatever the remainders', () => {
  const factor = fc.integer({ min: 1, max: 9 });
  const property = fc.property(
    fc.integer({ min: 1, max: 60 }),
    factor,
    factor,
    factor,
    (extent, whole, inner, outer) => {
      const exprs = new Simplifier();
      const counters = new Counters();
      const nest = buildLoops(
        {
          schedule: {
            loops: ['x/i/i', 'x/i/o', 'x/o/i', 'x/o/o'].map((id) => ({ id, name: id, kind: 'serial' })),
            splits: [
              { id: 'x', factor: whole, span },
              { id: 'x/i', factor: inner, span },
              { id: 'x/o', factor: outer, span },
            ],
          },
          ranges: new Map([['x', { min: exprs.int(-4, span), extent }]]),
          span,
          declare: (loop, count) => counters.declare(loop.name, count),
          body: (values) => [{ kind: 'store', name: 'f', index: [], value: values.get('x') as Expr }],
        },
        exprs,
      );
      const visit = (stmts: readonly Stmt[], at: Record<string, number>): number[] =>
        stmts.flatMap((stmt) => {
          if (stmt.kind !== 'for') return stmt.kind === 'store' ? [evaluate(stmt.value, at)] : [];
          return Array.from({ length: stmt.extent }, (_, n) => visit(stmt.body, { ...at, [stmt.name]: n })).flat();
        });
      expect(visit(nest, {})).toEqual(Array.from({ length: extent }, (_, n) => n - 4));
    },
  );
  fc.assert(property, { ...SETTINGS, numRuns: 300 });
});
