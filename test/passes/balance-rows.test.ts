import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadProgram } from '../../src/api/program.js';
import { funcExprs } from '../../src/ir/pipeline.js';
import { attachSchedule } from '../../src/ir/scheduled.js';
import { reductionsIn } from '../../src/ir/traverse.js';
import { verifyPipeline } from '../../src/ir/verify.js';
import { Simplifier } from '../../src/passes/exprs/simplify.js';
import { limitTrips } from '../../src/passes/funcs/limit-trips.js';
import { eachExpr, eachFunc } from '../../src/passes/funcs/on-device.js';
import { balanceRows } from '../../src/passes/sparse/balance-rows.js';
import { evaluatePipeline } from '../../src/reference/index.js';
import { valuesOf } from '../helpers/arrays.js';
import { draws, ints, range, total } from '../language/case.js';
import { DOMAIN_CASES } from '../language/domain-cases.js';

/** The outputs of the balanced program, as the reference computes them, and how many Funcs it gained. */
function balanced(source: string, inputs, lanes: number, params = {}) {
  const program = loadProgram(source, { inputs });
  const exprs = new Simplifier();
  const limited = eachFunc(limitTrips(exprs))(eachExpr(exprs.simplify)(attachSchedule(program)));
  const pipeline = balanceRows(limited, lanes, exprs);
  verifyPipeline(pipeline);
  const regions = new Map([...program.regions, ...pipeline.funcs.map(({ name, region }) => [name, region] as const)]);
  const data = { inputs: new Map(Object.entries(inputs)), params: new Map(Object.entries(params)) };
  const outputs = evaluatePipeline({ pipeline, regions, ...data, isLowered: true });
  const values = Object.fromEntries([...outputs].map(([name, array]) => [name, valuesOf(array)]));
  return { values, pipeline, added: pipeline.funcs.length - limited.funcs.length };
}

test.each(DOMAIN_CASES)('keeps the values of $name', ({ source, inputs, params, expected }) => {
  expect(balanced(source, inputs, 128, params).values).toEqual(expected);
});

test('takes each term of rows of any lengths once', () => {
  const length = fc.oneof(fc.integer({ min: -2, max: 30 }), fc.constant(0), fc.integer({ min: 0, max: 3000 }));
  const a = draws(97, 1000);
  const source = `Input<i32> n(R, 2), a(97); RDom j(i, n(i - 1, b));
    Func s(c, i, b) = sum(a(j % 97) * (c + 1)); Func y(c, i, b) = s(c, i + 1, b); Output y(2, R, 2);`;
  const rows = fc.array(fc.tuple(length, length), { minLength: 1, maxLength: 90, size: 'max' });
  fc.assert(
    fc.property(rows, fc.constantFrom(8, 600, 16384), (pairs, lanes) => {
      const counts = [0, 1].flatMap((b) => pairs.map((pair) => pair[b]));
      const { values, added } = balanced(source, { n: ints(counts, [2, pairs.length]), a: ints(a) }, lanes);
      const sums = counts.map((count, at) => total(range(count).map((k) => a[((at % pairs.length) + 1 + k) % 97])));
      expect(values.y).toEqual(sums.flatMap((sum) => [sum, 2 * sum]));
      expect(added).toBeGreaterThan(0);
    }),
    { seed: 13, numRuns: 25 },
  );
});

test('finds the extremum of a row once, and not in each trip of the search for it', () => {
  const inputs = { n: ints([3, 0, 900]), a: ints(draws(97, 1000)) };
  const source = `Input<i32> n(3), a(97); RDom j(0, n(i)); Func y(i) = argmax(a((j + i) % 97))[0]; Output y(3);`;
  const { values, pipeline } = balanced(source, inputs, 64);
  const rows = [3, 0, 900].map((count, i) => range(count).map((j) => inputs.a.data[(j + i) % 97]));
  expect(values.y).toEqual(rows.map((row) => Math.max(0, row.indexOf(Math.max(...row)))));
  const loops = reductionsIn(pipeline.funcs.flatMap(funcExprs));
  expect(loops.flatMap(({ args }) => reductionsIn(args))).toEqual([]);
});

test('leaves alone rows that cannot be long, and float products', () => {
  const inputs = { n: ints([3, 70]) };
  const added = (count: string, reduction: string) =>
    balanced(`Input<i32> n(2); RDom j(0, ${count}); Func y(i) = ${reduction}; Output y(2);`, inputs, 64).added;
  expect(added('min(n(i), 64)', 'sum(j)')).toBe(0);
  expect(added('n(i)', 'product(f32(j))')).toBe(0);
  expect(added('n(i)', 'product(j)')).toBeGreaterThan(0);
});
