import { describe, expect, test } from 'vitest';
import { loadProgram } from '../../src/api/program.js';
import { compile, evaluate, run, simulate } from '../../src/index.js';
import { expectRefusal } from '../frontend/reading.js';
import { valuesOf } from '../helpers/arrays.js';
import { ints } from './case.js';

const HEAD = 'Input<i32> a(8), ptr(9); Func f(x) = a(x); State<i32> s(8) = f;';
const loop = (body: string, after = 'Output s(8);'): string => `${HEAD} iterate (step, 3) { ${body} } ${after}`;
const NEXT = 'Func next(x) = s(x) + 1; s = next;';
const ROW = 'RDom j(ptr(i), ptr(i + 1) - ptr(i));';
const PAIR = 'Func t(x) = {x, 2 * x};';

describe('one mistake gives one error, with its fix', () => {
  test.each([
    [`${HEAD} s = f; Output s(8);`, /only in an `iterate` block/],
    [loop('s(x) = s(x) + 1;'), /assigned whole.*Func next\(x\) = s\(x\)/],
    [loop('s += f;'), /assigned whole/],
    [loop(`${NEXT} s = f;`), /assigned twice in one trip/],
    [loop('Func two(x, y) = x; s = two;'), /`s` has 1 dimension, but `two` has 2/],
    [loop('s = s(x) + 1;'), /`x` is not defined/],
    [loop('s = nxet;'), /`nxet` is not defined/],
    [loop(`${PAIR} s = t;`), /Func of tuples.*t\(x\)\[0\]/],
    [loop(NEXT, 'Output next(8);'), /`next` belongs to an `iterate` block that has ended.*State/],
    [loop(NEXT, 'Func g(x) = s(x) + step; Output g(8);'), /`step` is not defined/],
    [loop(`${NEXT} Output next(8);`), /Output cannot be declared in an `iterate`/],
    [`${HEAD} Func g(x) = 0; iterate (step, 3) { g(x) += 1; ${NEXT} } Output s(8);`, /defined outside this `iterate`/],
    [loop(`${NEXT} next(0) = 0;`), /cannot be updated once/],
    [loop('Func next(x) = s(x + 1); s = next;'), /`s` is read outside its extent/],
    [loop('Func next(x) = a(x + step); s = next;'), /`a` is read outside its extent.*\[0, 9\]/],
    [loop(`${NEXT} until (s(0));`), /must be a bool/],
    [loop(`${NEXT} until (s(x) > 0);`), /`x` is not defined/],
    [loop(`${NEXT} RDom r(s); until (s(r) > 0);`), /outside any reduction/],
    [loop(`${NEXT} until (true); until (false);`), /already has an `until`.*\|\|/],
    [loop(`${NEXT} next.compute_inline();`), /`next` is stored for a loop/],
    [`${HEAD} until (true); Output s(8);`, /belongs in an `iterate`/],
    [`${HEAD} iterate (step, a(0)) { ${NEXT} } Output s(8);`, /const from 0 .* or an integer Param.*until/],
    [`${HEAD} iterate (step) { ${NEXT} } Output s(8);`, /iterate \(step, 100\)/],
    ['Input<i32> a(8); State<i32> s(8);', /State<f32> s\(N\) = first/],
    [`${HEAD} State<i32> s(8) = f; Output s(8);`, /already declared/],
    [`${HEAD} Output s(9);`, /outside its extent/],
    [`${HEAD} Func g(x) = s[1]; Output g(8);`, /State is read with round brackets/],
    [`${HEAD} ${ROW} Func y(i) = sum(a(j)); Output y(8);`, /index of `a` cannot be bounded.*clamp/],
    [`${HEAD} ${ROW} Func y(k) = sum(j); Output y(8);`, /`i` is not defined/],
    [`${HEAD} RDom j(0, 0.5f * a(0)); Func y() = sum(j); Output y();`, /must be an integer/],
    [`${HEAD} RDom u(a), v(a), j(u, v); Func y() = sum(j); Output y();`, /nested in only one/],
    [`${HEAD} RDom u(a), j(0, u); u.where(j > 0); Output f(8);`, /put it on `j`/],
    [`${HEAD} Func g(x) = x; RDom j(0, g(0)); g(1) += j; Output g(8);`, /bounds of `j` read `g`/],
    [`${HEAD} ${ROW} Func y(i) = 0; y(i) += j; y.update().unroll(j, 2); Output y(8);`, /known only at run time/],
    [`${PAIR} Func g(x) = t(x) + 1; Output g(8);`, /found a tuple.*\[0\]/],
    [`${PAIR} Func g(x) = t(x)[2]; Output g(8);`, /no part 2.*0 to 1/],
    [`${PAIR} t(x) = {1, 2, 3}; Output t(8);`, /tuple of 2 parts, but this has 3/],
    [`${PAIR} t(x)[2] = 1; Output t(8);`, /`t` has no part 2/],
    ['Func g(x) = x; g(x)[0] = 1; Output g(8);', /only a Func of tuples/],
    [`${PAIR} t(x) = 1; Output t(8);`, /is a single value/],
    [`${PAIR} Func g(x) = select(x > 0, t(x), 1); Output g(8);`, /tuples of one length/],
    [`${PAIR} Func g(x) = t(x, 1)[0]; Output g(8);`, /`t` has 1 dimension/],
    [`${PAIR} Func g(x) = t(x)[0]; t(0) = {1, 1}; Output g(8);`, /`t` cannot be updated once/],
    [`${PAIR} RDom r(0, 4); t(clamp(t(r)[1], 0, 7)) = {r, r}; Output t(8);`, /cannot take its indices from `t`/],
    [`${PAIR} t.update().unroll(x, 2); Output t(8);`, /`t` has no updates/],
    ['Func g(x) = {x, {x, x}}; Output g(8);', /found a tuple/],
    ['Func g(x) = x; Func e = repeat_edge(g); Output e(8);', /has no edge.*\{\{0, W\}/],
    ['Func g(x) = x; Func e = repeat_edge(g, {0, 8}); Output e(8);', /minimum and an extent for each/],
    ['Func g(x) = x; Func e = repeat_edge(g, {{0, 0}}); Output e(8);', /extent 0/],
    ['type T = flaot; Input<T> a(8); Func g(x) = T(a(x)); Output g(8);', /`flaot` is not a type/],
    ['type T = f32; Func g(x) = T; Output g(8);', /`T` is a type, not a value/],
    ['RDom r(0, 2, 0, 2); Func g() = sum(r[2]); Output g();', /has no `\[2\]`/],
    ['Func g(x) = x; g.resident(); Output g(8);', /on an Input/],
  ])('%s', (source, pattern) => expectRefusal(() => loadProgram(source, {}), pattern));

  test.each([
    [{ T: 'f17' }, /`f17` is not a type/],
    [{ N: 'f16' }, /no type `N`/],
    [{ T: 3 }, /no const `T`/],
  ])('-D %o', (defines, pattern) => {
    const source = 'const N = 8; type T = f32; Func g(x) = T(x); Output g(N);';
    expectRefusal(() => loadProgram(source, { defines }), pattern);
  });
});

describe('warns of', () => {
  const warningsOf = (source: string) => loadProgram(source, {}).warnings.map(({ message }) => message);

  test('a loop that changes nothing', () => {
    expect(warningsOf(loop('Func next(x) = s(x) + 1;'))).toEqual([expect.stringMatching(/assigns to no State/)]);
  });

  test('a boundary condition that does not follow its State', () => {
    const source = `${HEAD} Func e = repeat_edge(s); iterate (step, 3) { Func next(x) = e(x + 1); s = next; } Output s(8);`;
    expect(warningsOf(source)).toEqual([expect.stringMatching(/does not follow it/)]);
  });
});

describe('a Param that indexes an array', () => {
  const source = 'Input<i32> a(4, 3); Param<i32> row = 1, left = 0; Func out(x) = a(x + left, row); Output out(2);';
  const inputs = { a: ints([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], [3, 4]) };

  test.each([
    [{ row: 3 }, /`row` = 3, index 2 of `a` would reach 3, and it must lie from 0 to 2/],
    [{ row: -1 }, /would reach -1/],
    [{ left: 3 }, /`left` = 3, index 1 of `a` would reach 4/],
    [{ left: 2 ** 31 - 1 }, /would reach 2147483648/],
  ])('is refused as %o, wherever it is bound', async (params, pattern) => {
    const options = { target: 'amc', inputs };
    await expect(evaluate(source, { inputs, params })).rejects.toThrow(pattern);
    await expect(run(source, { ...options, params })).rejects.toThrow(pattern);
    await expect(compile(source, { ...options, params })).rejects.toThrow(pattern);
    await expect(simulate(await compile(source, options), { inputs, params })).rejects.toThrow(pattern);
  });

  test('takes any value in range, after it is compiled', async () => {
    const { outputs } = await simulate(await compile(source, { target: 'amc' }), {
      inputs,
      params: { row: 2, left: 2 },
    });
    expect(valuesOf(outputs.out)).toEqual([10, 11]);
  });

  test('is refused if its index would wrap before it is compared', async () => {
    const least = 'Input<i32> a(8); Param<i32> p, q = 5; Func f(x) = a(min(p + x, q)); Output f(4);';
    await evaluate(least, { params: { p: 2 ** 31 - 4 } });
    await expect(evaluate(least, { params: { p: 2 ** 31 - 3 } })).rejects.toThrow(/`p` = 2147483645.*overflow/);
  });

  test('holds the limit of a loop to what its counter indexes', async () => {
    const counted = `Input<i32> a(8); Param<i32> n; State<i32> s() = 0; iterate (step, n) { s = s() + a(step); } Output s();`;
    await evaluate(counted, { params: { n: 8 } });
    await expect(evaluate(counted, { params: { n: 9 } })).rejects.toThrow(/`n` = 9, index 1 of `a` would reach 8/);
  });
});

describe('`real`', () => {
  const source = 'type T = real; Input<T> a(8); Func g(x) = a(x) * real(2); Output g(8);';
  const typeOf = (text: string, options = {}) => loadProgram(text, options).pipeline.outputs[0].type;

  test('follows the target, however that is chosen', () => {
    expect(typeOf(source)).toBe('f32');
    expect(typeOf(source, { target: 'hbm-pim' })).toBe('f16');
    expect(typeOf(`${source} schedule hbm_pim { }`)).toBe('f16');
    expect(typeOf(`${source} schedule hbm_pim { }`, { target: 'amc' })).toBe('f32');
    expect(typeOf(`${source} if (0) { schedule hbm_pim { } } schedule amc { }`)).toBe('f32');
    expect(typeOf(source, { schedule: 'schedule hbm_pim { }' })).toBe('f16');
  });

  test('and any type name yield to `-D`', () => {
    expect(typeOf(source, { defines: { real: 'f64' } })).toBe('f64');
    expect(typeOf(source, { defines: { T: 'double' } })).toBe('f64');
  });
});

test('a schedule names the Funcs of two blocks apart', () => {
  const source = `${loop(NEXT, '')} iterate (step, 2) { ${NEXT} next.unroll(x, 2); } Output s(8); next.compute_on_host();`;
  const { schedule } = loadProgram(source, {});
  expect(schedule.map(({ func, placement }) => [func, placement?.kind])).toEqual([
    ['next_2', undefined],
    ['next', 'host'],
  ]);
});

test('unbound offsets and indices get data that make a sparse matrix', async () => {
  const source = `Input<i32> ptr(101), col(700); ${ROW} Expr to = clamp(col(clamp(j, 0, 699)), 0, 49);
    Func length(i) = sum(j, 1); Func top(i) = maximum(col(clamp(j, 0, 699))); Func y(i) = sum(to); Output length(100), top(100), y(100);`;
  const { outputs } = await evaluate(source);
  expect(valuesOf(outputs.length).reduce((a, b) => a + b)).toBe(700);
  expect(Math.max(...valuesOf(outputs.top))).toBe(49);
});
