import { describe, expect, test } from 'vitest';
import { loadProgram } from '../../src/api/program.js';
import { compile, run, simulate } from '../../src/index.js';
import { Simplifier } from '../../src/passes/exprs/simplify.js';
import { compulsoryWork } from '../../src/passes/work/compulsory-work.js';
import { draws, ints, offsetsOf, range, total } from '../language/case.js';

/** Outside the loops, and then for a trip of each. Arrays with no traffic are left out. */
function workOf(source: string, inputs?: Record<string, ReturnType<typeof ints>>, params = {}) {
  const data = inputs && { inputs: new Map(Object.entries(inputs)), params: new Map(Object.entries<number>(params)) };
  return compulsoryWork(loadProgram(source, { inputs }), ['add'], new Simplifier(), data).map(
    ({ operations, gathers, traffic }) => ({
      ...(operations > 0 && { operations }),
      ...(gathers > 0 && { gathers }),
      ...Object.fromEntries(traffic.flatMap(({ array, elements }) => (elements > 0 ? [[array.name, elements]] : []))),
    }),
  );
}

describe('the work of a trip', () => {
  const S = 'Input<f32> a(1000), b(1000); State<f32> s(1000) = a;';
  const STEP = { operations: 1000, 's.current': 1000, s: 1000 };

  test.each([
    ['reads and writes the State', 'iterate (t, 9) { Func next(x) = s(x) * 2; s = next; }', [{}, STEP]],
    [
      'leaves out what can be hoisted',
      'iterate (t, 9) { Func next(x) = s(x) * sqrt(b(x)); s = next; }',
      [{ operations: 1000 }, { ...STEP, b: 1000 }],
    ],
    [
      'leaves out a Func that the loop does not change',
      'iterate (t, 9) { Func w(x) = sqrt(b(x)); Func next(x) = s(x) * w(x); s = next; }',
      [{ operations: 1000, b: 1000 }, STEP],
    ],
    [
      'is only the updates of a State that stays in place',
      'iterate (t, 9) { Func next(x) = s(x); next(t) += b(t); s = next; }',
      [{}, { operations: 1, b: 1, 's.current': 1, s: 1 }],
    ],
    ['is nothing for States that swap', 'State<f32> u(1000) = b; iterate (t, 9) { s = u; u = s; }', [{}, {}]],
    [
      'leaves out a State that no Output needs',
      `State<f32> u(1000) = b;
       iterate (t, 9) { Func v(x) = sqrt(u(x)); Func next(x) = select(x < 0, u(x), s(x) * 2); s = next; u = v; }`,
      [{}, STEP],
    ],
    [
      'leaves out an inner loop',
      'iterate (i, 9) { iterate (j, 9) { Func next(x) = s(x) * sqrt(b(i)); s = next; } }',
      [{}, { operations: 1 }, { operations: 1000, 's.current#2': 1000, s: 1000, b: 1 }],
    ],
  ])('%s', (_, loop, expected) => {
    expect(workOf(`${S} ${loop} Output s(1000);`)).toEqual(expected);
  });
});

describe('the work of a sparse product', () => {
  const lengths = draws(200, 9).with(7, 500);
  const entries = total(lengths);
  const columns = draws(entries, 150, 2);
  const inputs = { ptr: ints(offsetsOf(lengths)), col: ints(columns), x: ints(range(3 * 400), [400, 3]) };
  const HEAD = `Input<i32> ptr(201), col(${entries}), x(3, 400); RDom j(ptr(i), ptr(i + 1) - ptr(i));
    Expr c = clamp(col(clamp(j, 0, ${entries - 1})), 0, 399);`;
  const PRODUCT = `${HEAD} Func y(d, i) = sum(x(d, c) * i); Output y(3, 200);`;

  test('is only its bounds, if the data are unknown', () => {
    expect(workOf(PRODUCT)).toEqual([{ operations: 200, ptr: 200, y: 600 }]);
  });

  test('follows the entries and the columns that occur', () => {
    const [work] = workOf(PRODUCT, inputs);
    expect(work).toMatchObject({ col: entries, gathers: entries, x: 3 * new Set(columns).size });
    expect(work.operations).toBeGreaterThanOrEqual(3 * entries);
    // Beside each multiply-add, an entry has its position and two clamps.
    expect(work.operations).toBeLessThanOrEqual(3 * entries + 5 * entries + 200);
  });

  test('has no entries under a condition on a State', () => {
    const guarded = `Input<i32> ptr(201), col(${entries}); State<i32> s(200) = 0;
      iterate (t, 2) {
        RDom u(0, 200); u.where(s(u) == t); RDom e(ptr(u), ptr(u + 1) - ptr(u));
        Func next(v) = s(v); next(clamp(col(clamp(e, 0, ${entries - 1})), 0, 199)) += 1; s = next;
      } Output s(200);`;
    expect(workOf(guarded, { ptr: inputs.ptr, col: inputs.col })).toEqual([{}, { operations: 200, 's.current': 200 }]);
  });

  test.each([0, 70])('counts %i trips that a Param gives', (n) => {
    const source = 'Input<i32> a(100); Param<i32> n; RDom r(0, n); Func f() = sum(a(r)); Output f();';
    const [work] = workOf(source, { a: ints(range(100)) }, { n });
    expect(work).toEqual(n > 0 ? { operations: n - 1, a: n, f: 1 } : { f: 1 });
  });
});

test('a gather takes an access for each index, unless its table is tiny', () => {
  const lookUp = (size: number) =>
    workOf(`Input<i32> at(5000), table(${size}); Func f(x) = table(clamp(at(x), 0, ${size - 1})); Output f(5000);`);
  expect(lookUp(1000)).toMatchObject([{ gathers: 5000, table: 1 }]);
  expect(lookUp(4)[0]).not.toHaveProperty('gathers');
});

describe("a run's floor", () => {
  const SOURCE = `Input<f32> a(8192); Param<i32> n; State<f32> s(8192) = a;
    iterate (t, n) { Func next(x) = s(x) * 0.5 + 1; s = next; } Output s(8192);`;

  test.each([
    { target: 'amc', set: { lanes: 1, 'dram.refresh': false } },
    { target: 'simb', set: { cubes: 1, vaults: 1, groups: 1, pes: 1, 'dram.refresh': false } },
  ])('adds up over the trips on $target', async (machine) => {
    const build = await compile(SOURCE, machine);
    const runFor = async (n: number) => (await simulate(build, { params: { n } })).report;
    const [none, one, three] = [await runFor(0), await runFor(1), await runFor(3)];
    expect(none.bound.cycles).toBe(0);
    expect(three.bound).toEqual({ ...one.bound, cycles: 3 * one.bound.cycles });
    expect(three.cycles / three.bound.cycles).toBeGreaterThanOrEqual(1);
    expect(three.cycles / three.bound.cycles).toBeLessThan(2);
  });

  test('and its useful flops follow the data that `run` is given', async () => {
    const source = `Input<i32> n(8); Input<f32> a(64, 8); RDom j(0, clamp(n(i), 0, 64));
      Func y(i) = sum(a(j, i) * a(j, i)); Output y(8);`;
    const { report } = await run(source, { target: 'amc', inputs: { n: ints([64, 0, 3, 64, 64, 64, 64, 64]) } });
    const entries = 6 * 64 + 3;
    expect(report.usefulFlops).toBe(2 * entries);
    expect(report.bound).toEqual({ cycles: Math.ceil((4 * (entries + 16)) / 256), limitedBy: 'dram' });
  });
});
