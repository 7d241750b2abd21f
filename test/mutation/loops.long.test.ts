/** The check takes a loop one trip at a time, from the machine's own States. It must still be able to fail there. */
import { describe, expect, test } from 'vitest';
import { withJson } from '../fixtures/frozen.js';
import { byFanIn, DISTRIBUTIONS, denseInputs } from '../helpers/dense-data.js';
import { checkedRunsOf, expectMutantsCaught } from './campaign.js';
import { program } from './programs.js';

const MUTANTS = Number(process.env.RUNS ?? 20);
const SIMB = { set: { cubes: 1, vaults: 2 } };
const AMC = { set: { lanes: 4 } };

const POWER = {
  simb: program('test/mutation/power-iteration.pim', 'simb', {}, SIMB),
  amc: program('test/mutation/power-iteration.pim', 'amc', {}, AMC),
};
const RECURRENCE = program('test/mutation/recurrence.pim', 'hbm-pim', {}, { scale: true, set: { channels: 2 } });

test.each([...Object.entries(POWER), ['hbm-pim', { ...RECURRENCE, mayHide: true }]])(
  'the check catches one wrong instruction in a float loop on %s',
  { timeout: 0 },
  async (target, loop) => console.log(`${target}: ${await expectMutantsCaught([loop], MUTANTS)}`),
);

const stepOf = ({ steps }, kind) => steps.find((step) => step.kind === kind);

describe.each(Object.entries(POWER))('on %s', (_, power) => {
  const inputs = denseInputs(power.source, power.options);

  test('right runs are confirmed, wherever they stop', async () => {
    const { build, runWith } = await checkedRunsOf(power);
    const trips = new Set();
    for (const distribution of Object.keys(DISTRIBUTIONS)) {
      // The last of these are as small as the rounding, which then decides when the loop ends.
      for (const tolerance of [1, 1e-2, 1e-4, 1e-6, 2e-7, 0]) {
        const more = {
          inputs: denseInputs(power.source, power.options, distribution),
          params: { tolerance, limit: 20 },
        };
        const { report } = await runWith(build.files, more);
        expect(['exact', 'within-bound'], JSON.stringify(report.check)).toContain(report.check.status);
        trips.add(report.iterations[0]);
      }
    }
    expect(trips.size).toBeGreaterThan(4);
  });

  test.each([
    ['stops before its limit', 0, (manifest) => Object.assign(stepOf(manifest, 'loop'), { limit: 7 })],
    ['goes past its limit', 0, (manifest) => Object.assign(stepOf(manifest, 'loop'), { limit: 9 })],
    ['takes no trip', 0, (manifest) => Object.assign(stepOf(manifest, 'loop'), { limit: 0 })],
    ['stops before its condition holds', 0.1, (manifest) => Object.assign(stepOf(manifest, 'loop'), { limit: 1 })],
    ['never reads its condition', 0.1, (manifest) => delete stepOf(manifest, 'endLoop').until],
  ])('a loop that %s fails', async (_, tolerance, edit) => {
    const { build, runWith } = await checkedRunsOf(power);
    const more = { inputs, params: { tolerance, limit: 8 } };
    const right = await runWith(build.files, more);
    const { report } = await runWith(withJson(build.files, 'manifest.json', edit).files, more);
    expect(report.iterations).not.toEqual(right.report.iterations);
    expect(report.check.status).toBe('failed');
  });

  test('a loop that tests another condition fails', async () => {
    const loose = await checkedRunsOf({ ...power, source: power.source.replace('< tolerance', '< 50 * tolerance') });
    const { runWith } = await checkedRunsOf(power);
    const { report } = await runWith(loose.build.files, { inputs });
    expect(report.check.status).toBe('failed');
  });
});

test('a recurrence on hbm-pim that takes one trip too few fails', async () => {
  const { build, runWith } = await checkedRunsOf(RECURRENCE);
  const inputs = denseInputs(RECURRENCE.source, RECURRENCE.options, 'gaussian', byFanIn);
  const { files } = withJson(build.files, 'manifest.json', (manifest) => stepOf(manifest, 'loop').limit--);
  expect((await runWith(files, { inputs })).report.check.status).toBe('failed');
});
