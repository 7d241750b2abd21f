import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadProgram } from '../../src/api/program.js';
import { run } from '../../src/index.js';
import { Simplifier } from '../../src/passes/exprs/simplify.js';
import { compulsoryWork } from '../../src/passes/work/compulsory-work.js';

function workOf(source) {
  const [{ operations, serialOperations, traffic }] = compulsoryWork(
    loadProgram(source, {}),
    ['add', 'sub'],
    new Simplifier(),
  );
  return {
    operations,
    serialOperations,
    ...Object.fromEntries(traffic.map(({ array, elements }) => [array.name, elements])),
  };
}

const A = 'Input<f32> a(1000, 100);';

describe('compulsory work', () => {
  test.each([
    ['an element-wise sum', 'Func f(x, y) = a(x, y) + 1; Output f(1000, 100);', { operations: 1e5, a: 1e5 }],
    [
      'what a loop does not change',
      'Func f(x, y) = a(x, y) + sqrt(a(x, 0)); Output f(1000, 100);',
      { operations: 101000 },
    ],
    [
      'what two Funcs both compute',
      'Func f(x) = a(x, 0) * 2; Func g(x) = a(x, 0) * 2; Output f(1000); Output g(1000);',
      { operations: 1000 },
    ],
    [
      'what neighbours share',
      'Func f(x) = max(sqrt(a(x, 0)), sqrt(a(x + 1, 0))); Output f(999);',
      { operations: 1998 },
    ],
    [
      'a broadcast Func',
      'Func b(x, y) = a(x, 0); Func f(x, y) = b(x, y) * 2; Output f(1000, 100);',
      { operations: 1000 },
    ],
    ['a Func of no Input', 'Func c(x) = 2.0f; Func f(x) = c(x) * c(x + 1); Output f(1000);', { operations: 0 }],
    [
      'a value that its range decides',
      'Func f(x) = max(min(i32(a(x, 0)), 3), 5) * 7; Output f(1000);',
      { operations: 0 },
    ],
    ['strided reads', 'Func f(x) = a(4 * x, 0) + a(4 * x + 1, 0); Output f(250);', { a: 500 }],
    ['a diagonal', 'Func f(x) = a(x, x); Output f(100);', { a: 100 }],
    ['two halves', 'Func f(x) = a(x, 0) + a(x + 500, 0); Output f(500);', { a: 1000 }],
    [
      'an overwritten definition',
      'Func f(x) = sqrt(a(x, 0)); f(x) = a(x, 1); Output f(1000);',
      { operations: 0, a: 1000 },
    ],
    [
      'a branch that is never taken',
      'Func f(x) = select(x < 0, sqrt(a(x, 1)), a(x, 0)); Output f(1000);',
      { operations: 0, a: 1000 },
    ],
    [
      'a test of data, and not what it guards',
      'RDom r(0, 1000); r.where(a(r, 0) > 0); Func f() = 0.0f; f() += sqrt(a(r, 1)); Output f();',
      { operations: 1000 },
    ],
    [
      'nothing that is inlined into the host',
      'Func g(x) = sqrt(a(x, 0)); Func f(x) = g(x); Output f(9); f.compute_on_host(); g.compute_inline();',
      { operations: 0, a: 0 },
    ],
    [
      'nothing that may be inlined into that',
      'Func h(x) = sqrt(a(x, 0)); Func g(x) = -h(x); Func f(x) = g(x); Output f(9); f.compute_on_host(); g.compute_inline();',
      { operations: 0, a: 0 },
    ],
    [
      'what the host only reads',
      'Func g(x) = sqrt(a(x, 0)); Func f(x) = -g(x); Output f(9); f.compute_on_host();',
      { operations: 9, a: 9 },
    ],
    [
      'a float recurrence',
      'RDom r(1, 999); Func f(x) = a(x, 0); f(r) = sqrt(f(r - 1)) + f(r); Output f(1000);',
      { serialOperations: 1998 },
    ],
    [
      'no chain in an integer scan',
      'RDom r(1, 999); Func f(x) = i32(a(x, 0)); f(r) += f(r - 1); Output f(1000);',
      { serialOperations: 0 },
    ],
  ])('counts %s', (_, body, expected) => {
    expect(workOf(`${A} ${body}`)).toMatchObject(expected);
  });

  test('counts an update under a `where` on its coordinates', () => {
    const N = 64;
    const { operations, serialOperations } = workOf(`Input<f32> a(${N}, ${N}); RDom r(0, ${N}, 0, ${N}, 0, ${N});
      r.where(r.x > r.z && r.y > r.z);
      Func lu(j, i) = a(j, i);
      lu(r.x, r.y) -= lu(r.z, r.y) * lu(r.x, r.z);
      Output lu(${N}, ${N});`);
    const multiplyAdds = ((N - 1) * N * (2 * N - 1)) / 6;
    expect(operations / multiplyAdds).toBeGreaterThan(0.85);
    expect(operations / multiplyAdds).toBeLessThan(1.05);
    expect(serialOperations).toBeGreaterThan(0);
    expect(serialOperations).toBeLessThan(N);
  });
});

describe('no run beats its floor', () => {
  /** Arithmetic limits these machines, and with no refresh a good loop comes within a few percent of the floor. */
  const MACHINES = [
    { target: 'amc', set: { lanes: 1, 'dram.refresh': false } },
    { target: 'simb', set: { cubes: 1, vaults: 1, groups: 1, pes: 1, 'dram.refresh': false } },
  ];
  const expectAboveFloor = async (source, options) => {
    const { report } = await run(source, { ...options, check: false });
    expect(report.cycles, source).toBeGreaterThanOrEqual(report.bound.cycles);
  };

  test.each(MACHINES)('with a sharpen of one row on $target', (machine) =>
    expectAboveFloor(
      `Input<f32> in(40000, 1); Func e = repeat_edge(in);
       Func row(x, y) = e(x - 1, y) * 0.25 + e(x, y) * 0.5 + e(x + 1, y) * 0.25;
       Func out(x, y) = 2 * e(x, y) - (row(x, y - 1) * 0.25 + row(x, y) * 0.5 + row(x, y + 1) * 0.25);
       Output out(40000, 1);`,
      machine,
    ),
  );

  test('with the sharpen example at 1,000,000 × 1 on amc', () =>
    expectAboveFloor(readFileSync(new URL('../../examples/sharpen.pim', import.meta.url), 'utf8'), {
      target: 'amc',
      defines: { W: 1e6, H: 1 },
    }));

  /** A long chain of arithmetic, applied where a compiler may find the same work twice. */
  const HEAVY = 'def heavy(v) = min(max(min(max(v * 3, 1) * 5, 90) * 7, 2) * 9, 999) * 11;';
  const read = fc.constantFrom(
    'e(x, y)',
    'e(x, y + 1)',
    'e(x, y - 1)',
    'e(x + 1, y)',
    'e(0, y)',
    'e(x, 0)',
    'e(x / 2, y / 2)',
    'k(x, y)',
  );
  const term = fc.oneof(
    read.map((value) => `heavy(${value})`),
    fc.constantFrom('g(x, y)', 'g(x, y + 1)', 'g(x, 0)', 'heavy(g(x, y))'),
    fc
      .tuple(fc.constantFrom('y == 0', 'y < 5', 'x < 0'), read)
      .map(([when, value]) => `select(${when}, heavy(${value}), 1)`),
  );
  const program = fc
    .record({ height: fc.constantFrom(1, 2, 3), first: read, terms: fc.array(term, { minLength: 2, maxLength: 4 }) })
    .map(
      ({ height, first, terms }) => `Input<f32> in(4096, ${height}); Func e = repeat_edge(in); ${HEAVY}
        Func k(x, y) = 2.0f; Func g(x, y) = heavy(${first});
        Func out(x, y) = in(x, y) + ${terms.join(' + ')}; Output out(4096, ${height});`,
    );

  test.each(MACHINES)('with random programs full of repeated work on $target', (machine) =>
    fc.assert(
      fc.asyncProperty(program, (source) => expectAboveFloor(source, machine)),
      { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 12) },
    ),
  );
});
