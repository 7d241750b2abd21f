/** Loops at run time and bounds from data, on the default machine and on machines of odd shapes. */
import { describe, expect, test } from 'vitest';
import { expectCase, ints, range } from '../../language/case.js';
import { DOMAIN_CASES } from '../../language/domain-cases.js';
import { LOOP_CASES } from '../../language/loop-cases.js';
import { ONE_VAULT, runExactly } from './running.js';
import { CSR, matrixOf, NESTED, PRODUCT, SCATTER_CASES, SCHEDULED_CASES } from './sparse-cases.js';

const MACHINES = {
  'the default machine': {},
  'one PE': { cubes: 1, vaults: 1, groups: 1, pes: 1 },
  'a machine of odd counts': { cubes: 3, vaults: 3, groups: 1, pes: 3 },
  'a machine of few registers': { cubes: 2, vaults: 2, groups: 2, pes: 4, dataRegisters: 16, addressRegisters: 16 },
};

describe.each(Object.entries(MACHINES))('on %s', (_, set) => {
  test.each([...DOMAIN_CASES, ...LOOP_CASES, ...SCATTER_CASES, ...SCHEDULED_CASES])('$name', async (own) => {
    await expectCase(own, { target: 'simb', set, verify: true });
  });
});

test('a cache that grows costs its updates, whatever its size', async () => {
  const source = `const T = 1; Input<i32> a(8, T); Param<i32> n; State<i32> cache(8, T) = 0;
    iterate (step, n) { Func grown(d, t) = cache(d, t); grown(d, step) = a(d, step); cache = grown; } Output cache(8, T);`;
  const cyclesOfATrip = async (T: number): Promise<number> => {
    const { report } = await runExactly(source, { defines: { T }, params: { n: 4 }, set: ONE_VAULT });
    return report.kernels.at(-1).cycles / 4;
  };
  expect(await cyclesOfATrip(16384)).toBeLessThan(1.5 * (await cyclesOfATrip(256)));
});

const cyclesOfRows = async (lengths: number[]): Promise<number> => {
  const { inputs, col } = matrixOf(lengths);
  const padded = ints([...col, ...range(4096 - col.length)]);
  return (await runExactly(PRODUCT, { inputs: { ...inputs, col: padded } })).report.cycles;
};

test('the cycles of a sparse product follow its nonzeros, and not its longest row', async () => {
  const rows = range(128);
  const [few, many, skewed] = [
    await cyclesOfRows(rows.map(() => 1)),
    await cyclesOfRows(rows.map(() => 20)),
    await cyclesOfRows(rows.map((row) => (row === 5 ? 2433 : 1))),
  ];
  expect(few).toBeLessThan(many);
  expect(skewed).toBeLessThan(4 * many);
});

test('a loop sorts a scatter once, and a hub does not hold up its trips', async () => {
  const source = `${CSR} Param<i32> n; State<i32> s(N) = x;
    iterate (step, n) { ${NESTED} Func y(i) = 0; y(column(e)) += s(u); s = y; } Output s(N);`;
  const { inputs, col } = matrixOf(range(400).map((row) => (row === 9 ? 2000 : 2)));
  const hub = { ...inputs, col: ints(col.map((to, entry) => (entry % 4 > 0 ? 7 : to))) };
  const [once, thrice] = await Promise.all([1, 3].map((n) => runExactly(source, { inputs: hub, params: { n } })));
  const trip = (thrice.report.cycles - once.report.cycles) / 2;
  expect(trip).toBeLessThan(once.report.cycles / 4);
  // One lane takes several hundred cycles for each.
  expect(trip / col.length).toBeLessThan(100);
});
