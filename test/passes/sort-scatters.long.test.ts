import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadProgram } from '../../src/api/program.js';
import { attachSchedule } from '../../src/ir/scheduled.js';
import { Simplifier } from '../../src/passes/exprs/simplify.js';
import { eachExpr } from '../../src/passes/funcs/on-device.js';
import { sortScatters } from '../../src/passes/sparse/sort-scatters.js';
import { evaluatePipeline } from '../../src/reference/index.js';
import { valuesOf } from '../helpers/arrays.js';
import { draws, ints, range } from '../language/case.js';

const SOURCE = `const V = 300; Input<i32> first(N), length(N), col(E);
  RDom u(0, N); RDom e(first(u), length(u));
  Func y(i) = i; y(clamp(col(clamp(e, 0, E - 1)), 0, V - 1)) += 1000 * u + e; Output y(V);`;

const shapes = fc.record({
  rows: fc.integer({ min: 1, max: 200 }),
  capacity: fc.integer({ min: 1024, max: 1100 }),
  longest: fc.constantFrom(1, 3, 12, 40),
  targets: fc.constantFrom(1, 7, 300),
  seed: fc.nat(1000),
});

test('a sorted scatter adds every term once, for any rows', () => {
  const property = fc.property(shapes, ({ rows, capacity, longest, targets, seed }) => {
    const first = draws(rows, capacity, seed);
    const length = draws(rows, longest + 2, seed + 1).map((count) => count - 1);
    const col = draws(capacity, targets, seed + 2);
    const expected = range(300);
    for (const u of range(rows))
      for (let e = first[u]; e < first[u] + length[u]; e++) expected[col[Math.min(e, capacity - 1)]] += 1000 * u + e;

    const inputs = { first: ints(first), length: ints(length), col: ints(col) };
    const program = loadProgram(SOURCE, { inputs });
    const exprs = new Simplifier();
    const simplified = eachExpr(exprs.simplify)(attachSchedule(program));
    const pipeline = sortScatters(simplified, (name) => program.regions.get(name), exprs);
    expect(pipeline).not.toBe(simplified);
    const regions = new Map([...program.regions, ...pipeline.funcs.map(({ name, region }) => [name, region] as const)]);
    const data = { inputs: new Map(Object.entries(inputs)), params: new Map() };
    expect(valuesOf(evaluatePipeline({ pipeline, regions, ...data, isLowered: true }).get('y'))).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
