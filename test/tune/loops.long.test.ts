import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadProgram } from '../../src/api/program.js';
import { run, tune } from '../../src/index.js';
import { findTarget } from '../../src/targets/registry.js';
import { candidateOf, printCandidate } from '../../src/tune/candidate.js';
import { Moves } from '../../src/tune/moves.js';
import { SeededRng } from '../../src/tune/rng.js';
import { SMALL_SIMB } from '../language/case.js';
import { DOMAIN_CASES } from '../language/domain-cases.js';
import { LOOP_CASES } from '../language/loop-cases.js';
import { TUPLE_CASES } from '../language/tuple-cases.js';

const MOVES = 20;

test.each([
  { target: 'amc', set: {} },
  { target: 'simb', set: SMALL_SIMB },
])('the front end takes every first move on $target', async ({ target, set }) => {
  const space = await findTarget(target).searchSpace({ set });
  const rng = new SeededRng(1);
  for (const { source, inputs } of [...DOMAIN_CASES, ...LOOP_CASES, ...TUPLE_CASES]) {
    const program = loadProgram(source, { target, inputs });
    // Whether a `compute_at` is allowed depends on the rest of the schedule.
    const moves = new Moves(program, { ...space, nests: false }, rng);
    for (let move = 0; move < MOVES; move++) {
      const schedule = printCandidate(moves.from(candidateOf(program.subjects, []), new Map()), target, []);
      expect(() => loadProgram(source, { target, inputs, schedule }), source + schedule).not.toThrow();
    }
  }
});

const SOURCE = `type T = f32; Input<T> a(512), w(512); Param<i32> n; State<T> s(512) = a;
  iterate (step, n) { Func pair(x) = {s(x) * w(x), s(511 - x)}; Func next(x) = pair(x)[0] - pair(x)[1]; s = next; }
  Output s(512);`;

test('the schedule of a loop keeps what it was given, and runs in the cycles that it claims', async () => {
  const options = { target: 'amc', set: { lanes: 2 }, defines: { T: 'i32' }, params: { n: 100 } };
  const given = 'w.resident(); pair.compute_root().vectorize(x, 2);';
  const { schedule, report, warnings } = await tune(SOURCE, { ...options, schedule: given, trials: 4 });
  expect(warnings).toEqual([]);
  expect(report.trials[0].schedule).toContain('pair.compute_root().vectorize(x, 2);');
  expect(report.cycles).toBeLessThan(report.ownCycles);
  // The model counts 100 trips, and not the 16 that it would guess.
  for (const { cycles, estimatedCycles } of report.trials.filter(({ cycles }) => cycles))
    expect(Math.abs(Math.log(estimatedCycles / cycles))).toBeLessThan(Math.log(2.5));
  const tuned = await run(SOURCE, { ...options, schedule });
  expect(tuned.outputs.s.dtype).toBe('i32');
  expect(tuned.report).toMatchObject({ cycles: report.cycles, bound: report.bound, resident: { inputs: ['w'] } });
});

test('it warns where random data decide the trips', async () => {
  const source = readFileSync(new URL('../../examples/apps/kmeans.pim', import.meta.url), 'utf8');
  const { warnings } = await tune(source, { target: 'amc', defines: { N: 32, D: 1, K: 2 }, trials: 0 });
  expect(warnings).toMatchObject([{ message: expect.stringContaining('depend on random data in `points`') }]);
});
