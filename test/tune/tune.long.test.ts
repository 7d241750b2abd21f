import { readdirSync, readFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { loadProgram } from '../../src/api/program.js';
import { run, tune } from '../../src/index.js';
import { amc } from '../../src/targets/amc/index.js';
import { candidateOf, printCandidate } from '../../src/tune/candidate.js';

const BLUR = `Input<f32> in(70, 45);
Func across(x, y) = in(x, y) + in(x + 1, y) + in(x + 2, y);
Func out(x, y) = across(x, y) + across(x, y + 1) + across(x, y + 2);
Output out(68, 43);`;
const GEMV = `Input<f16> w(300, 200); Input<f16> x(300); RDom k(0, 300);
Func y(m) = f16(0); y(m) += w(k, m) * x(k); Output y(200);`;

const CASES = [
  { target: 'simb', source: `${BLUR} out.ipim_tile(x, y, xi, yi, 68, 20);`, set: { cubes: 1, vaults: 2 } },
  { target: 'hbm-pim', source: `${GEMV} y.update(0).unroll(k, 1);`, set: { channels: 2 } },
  { target: 'amc', source: `${BLUR} out.vectorize(y, 2);`, set: { lanes: 4 } },
];

afterEach(() => vi.restoreAllMocks());

test.each(CASES)(
  'on $target it beats a poor schedule, and what it writes runs as reported',
  async ({ source, ...options }) => {
    const { schedule, report, warnings } = await tune(source, { ...options, trials: 12 });
    expect(warnings).toEqual([]);
    expect(report.ownCycles).toBe((await run(source, options)).report.cycles);
    expect(report.defaultCycles).toBe((await run(source, { ...options, schedule: '' })).report.cycles);
    expect(report.cycles).toBeLessThan(report.ownCycles);
    expect(report.cycles).toBeLessThanOrEqual(report.defaultCycles);
    const replayed = await run(source, { set: options.set, schedule });
    expect(replayed.report).toMatchObject({
      target: options.target,
      cycles: report.cycles,
      check: { status: 'exact' },
    });
    expect(replayed.warnings).toEqual([]);

    const simulated = report.trials.filter(({ cycles }) => cycles !== undefined);
    expect(simulated.length).toBeLessThan(report.trials.length);
    for (const { cycles, estimatedCycles } of simulated)
      expect(Math.abs(Math.log2(estimatedCycles / cycles))).toBeLessThan(1);
  },
);

test('a seed decides the whole search, and the budget its length', async () => {
  const search = async (seed) => {
    const { schedule, report } = await tune(BLUR, { target: 'amc', set: { lanes: 2 }, trials: 9, seed });
    return { schedule, trials: report.trials };
  };
  const first = await search(5);
  expect(first.trials).toHaveLength(2 + 9);
  expect(await search(5)).toEqual(first);
  expect((await search(6)).trials).not.toEqual(first.trials);
});

test('it finds what the default misses', async () => {
  const source = 'Input<f32> a(256, 64); Func f(x, y) = a(x, y) + a(x, y + 1); Output f(256, 63);';
  const { report } = await tune(source, { target: 'amc', set: { lanes: 1 }, trials: 30 });
  expect(report.cycles).toBeLessThan(report.defaultCycles);
});

test('what is on the host stays there, and nothing joins it', async () => {
  const source = `Input<f16> a(500); Func t(i) = tanh(a(i)); Func u(i) = t(i) * a(i); Func f(i) = u(i) + a(i); Output f(500);
    schedule hbm_pim { t.compute_on_host().compute_root(); }`;
  const { report } = await tune(source, { set: { channels: 1 }, trials: 15 });
  for (const { schedule } of report.trials)
    expect(schedule.match(/\w+\.compute_on_host/g)).toEqual(['t.compute_on_host']);
});

test('a schedule that gives wrong values never wins, however fast', async () => {
  const options = { target: 'amc', set: { lanes: 1 }, trials: 10 };
  const honest = await tune(BLUR, { ...options, trials: 0 });
  const open = amc.open;
  let runs = 0;
  vi.spyOn(amc, 'open').mockImplementation((...args) => {
    const build = open(...args);
    const simulate = async (...given) => {
      const result = await build.simulate(...given);
      if (++runs === 1) return result;
      result.outputs.get('out').data[7] += 1;
      return { ...result, cycles: 1 };
    };
    return { ...build, simulate };
  });
  const { report, warnings } = await tune(BLUR, options);
  expect(runs).toBeGreaterThan(1);
  expect(report.cycles).toBe(honest.report.cycles);
  expect(warnings[0].message).toMatch(/left out of the search: the check failed: out\(7, 0\)/);
});

test('an own schedule that is refused is no reason to stop, but a program that cannot run is', async () => {
  const set = { cubes: 1, vaults: 1, pgsmBytes: 256 };
  const { report, warnings } = await tune(`${BLUR} out.ipim_tile(x, y, xi, yi, 32, 32).load_pgsm(xi, yi);`, {
    set,
    trials: 0,
  });
  expect([report.ownCycles, report.cycles]).toEqual([null, report.defaultCycles]);
  expect(warnings[0]).toMatchObject({ severity: 'warning', span: { line: 4 } });
  await expect(tune(BLUR, { target: 'hbm-pim' })).rejects.toThrow(/program\.pim:\d/);
  await expect(tune(BLUR, { target: 'reference' })).rejects.toThrow(/no machine/);
  await expect(tune(BLUR, { trials: 1.5 })).rejects.toThrow(/number of trials/);
});

test('progress is told, and a signal ends the search with the best so far', async () => {
  const controller = new AbortController();
  const told = [];
  const onProgress = ({ done }) => told.push(done) === 4 && controller.abort();
  const { report } = await tune(BLUR, { target: 'amc', set: { lanes: 1 }, signal: controller.signal, onProgress });
  expect([told, report.trials.length, report.check.status]).toEqual([[0, 1, 2, 3], 5, 'exact']);
});

const EXAMPLES = new URL('../../examples/', import.meta.url);
const withoutPlaces = ({ schedule }) =>
  JSON.stringify(
    schedule.toSorted((a, b) => a.func.localeCompare(b.func)),
    (key, value) => (key === 'span' || key === 'reordered' ? true : value),
  );

test.each(readdirSync(EXAMPLES, { recursive: true }).filter((file) => file.endsWith('.pim')))(
  'the schedule of %s means the same once written out',
  (file) => {
    const source = readFileSync(new URL(file, EXAMPLES), 'utf8');
    const own = loadProgram(source, {});
    const schedule = printCandidate(candidateOf(own.subjects, own.statements), own.target, []);
    expect(withoutPlaces(loadProgram(source, { schedule }))).toBe(withoutPlaces(own));
  },
);
