/** Loops whose bounds are data: their time follows the data, and every way of spreading them keeps the values. */
import { describe, expect, test } from 'vitest';
import { draws, ints, offsetsOf, range, total } from '../../language/case.js';
import { runOnAmc, tilingsOf } from './running.js';

const ROWS = 1024;
const ENTRIES = 32_768;

const sparse = (lengths: readonly number[]) => ({
  ptr: ints(offsetsOf(lengths)),
  col: ints(draws(ENTRIES, ROWS)),
  x: ints(draws(ROWS, 9, 2)),
});
const SPARSE = `Input<i32> ptr(${ROWS + 1}), col(${ENTRIES}), x(${ROWS}); Param<i32> least = 0;
  def to(j) = clamp(col(clamp(j, 0, ${ENTRIES - 1})), 0, ${ROWS - 1});`;
const EDGES = `${SPARSE} RDom u(0, ${ROWS}); u.where(x(u) >= least); RDom e(ptr(u), ptr(u + 1) - ptr(u));`;
const PROGRAMS = {
  product: `${SPARSE} RDom j(ptr(i), ptr(i + 1) - ptr(i)); Func y(i) = sum(x(to(j))); Output y(${ROWS});`,
  'scatter that adds': `${EDGES} Func y(i) = 0; y(to(e)) += x(u); Output y(${ROWS});`,
  'scatter that marks': `${EDGES} Func y(i) = x(i); y(to(e)) = min(y(to(e)), 3); Output y(${ROWS});`,
};

const evenRows = (length: number): number[] => range(ROWS).map(() => length);
const cyclesOf = async (source: string, options): Promise<number> => (await runOnAmc(source, options)).report.cycles;

describe.each(Object.entries(PROGRAMS))('a sparse %s', (_, source) => {
  test('takes time by its nonzeros, and one long row does not multiply it', async () => {
    const skewed = evenRows(2).with(700, 30 * ROWS);
    expect(total(skewed)).toBeLessThan(ENTRIES);
    const [light, heavy, uneven] = await Promise.all(
      [evenRows(2), evenRows(32), skewed].map((lengths) => cyclesOf(source, { inputs: sparse(lengths) })),
    );
    expect(heavy).toBeGreaterThan(1.3 * light);
    expect(uneven).toBeLessThan(3 * heavy);
    // One entry after another would wait 100 cycles for each.
    expect(heavy).toBeLessThan(10 * ENTRIES);
  });

  test.each([{ lanes: 1 }, { lanes: 5, vectorRegisters: 6, scalarRegisters: 12 }])('is right on %o', async (set) => {
    await runOnAmc(source, { inputs: sparse(draws(ROWS, 7).with(3, 900)), set });
  });
});

test('rows that a condition skips cost no trips', async () => {
  const [all, none] = await Promise.all(
    [0, 9].map(async (least) => {
      const { report } = await runOnAmc(PROGRAMS['scatter that marks'], {
        inputs: sparse(evenRows(32)),
        params: { least },
      });
      return total(report.kernels.filter(({ name }) => /^y\.\d/.test(name)).map(({ cycles }) => cycles));
    }),
  );
  expect(none).toBeLessThan(all / 5);
});

test('a masked point does not run the loop that its count asks for', async () => {
  const source = `Input<i32> n(64); RDom u(0, 64); u.where(n(u) < 100); RDom j(0, n(u));
    Func f(i) = 0; f(u) = f(u) * 3 + sum(j, j * u); Output f(64);`;
  const cycles = await cyclesOf(source, { inputs: { n: ints(draws(64, 9).with(7, 2 ** 31 - 1)) } });
  expect(cycles).toBeLessThan(20_000);
});

describe('a count from a Param', () => {
  const SIZE = 100_000;
  const head = `Input<i32> a(${SIZE}); Param<i32> from, n; RDom r(from, n);`;
  const sources = {
    sum: `${head} Func s() = sum(a(r)); Output s();`,
    'sum backwards': `${head} Func s() = sum(a(${SIZE - 1} - r)); Output s();`,
    fill: `${head} State<i32> s(${SIZE}) = 0; iterate (step, 1) { Func f(x) = s(x); f(r) += a(r); s = f; } Output s(${SIZE});`,
    histogram: `${head} Func s(x) = 0; s(a(r) % 16) += 1; Output s(16);`,
  };

  test.each(Object.entries(sources))('spreads a %s, up to the ends of its arrays', async (_, source) => {
    const cycles = [];
    for (const [from, n] of [
      [0, 0],
      [SIZE - 1, 1],
      [5, 4097],
      [0, SIZE],
    ])
      cycles.push(await cyclesOf(source, { params: { from, n } }));
    expect(cycles[3]).toBeGreaterThan(cycles[0]);
    expect(cycles[3]).toBeLessThan(2 * SIZE);
  });
});

test.each([
  ['keeps the last writer', 'y(to(e)) = u', false],
  ['reads another element', 'y(to(e)) = min(y(to(e)), y(0))', false],
  ['writes what the element decides', 'y(to(e)) = to(e) * 2', true],
  ['tests the element that it writes', 'e.where(y(to(e)) > 4); y(to(e)) = 1', true],
])('lanes write at once only where that is safe: a scatter that %s', async (_, update, isSpread) => {
  const source = `${SPARSE} Func y(i) = x(i); RDom u(0, ${ROWS}); RDom e(ptr(u), ptr(u + 1) - ptr(u)); ${update}; Output y(${ROWS});`;
  const tilings = await tilingsOf(source, { inputs: sparse(draws(ROWS, 5)) });
  expect(tilings.at(-1).includes('lanes')).toBe(isSpread);
});

test('the report lists a dynamic loop with no trips', async () => {
  const { report } = await runOnAmc(
    'Input<i32> a(40); Param<i32> n; RDom r(1, n); Func s(i) = a(i); s(r) += s(r - 1); Output s(40);',
    {
      params: { n: 9 },
    },
  );
  expect(report.loops).toMatchObject([{ trips: 0, pipelined: false }]);
});
