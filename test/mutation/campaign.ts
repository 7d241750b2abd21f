/**
 * Runs mutants of one build under the check. A mutant matters if it runs to its end and changes an output on dense data
 * by more than rounding does.
 * One that the assembler or the simulator stops is not counted, since it says nothing about the check.
 */
import { isDeepStrictEqual } from 'node:util';
import { expect } from 'vitest';
import { compileProgram } from '../../src/api/compile.js';
import { perform } from '../../src/api/job.js';
import { loadProgram } from '../../src/api/program.js';
import { prepareCheckedRun } from '../../src/api/run.js';
import { PimcError } from '../../src/index.js';
import { compare } from '../../src/reference/compare.js';
import { SeededRng } from '../../src/tune/rng.js';
import { byFanIn, denseInputs } from '../helpers/dense-data.js';
import { MUTATORS } from './mutants.js';

const CONFIRMED = ['exact', 'within-bound'];
const MIN_CAUGHT = 0.95;
const MAX_TRIES_A_MUTANT = 30;
/** Of the right build's cycles: a mutant that takes more steps has lost its loop's counter. */
const RUNAWAY_FACTOR = 4;

/**
 * A mutant may only lose the last term of a polynomial, and be as legal as the right build. On SIMB the mark is
 * ten times that build's own distance from the reference. The other targets state their rounding, so any change matters.
 */
const roundingOf = ({ target }, { maxAbsError }) => (target === 'simb' ? 10 * maxAbsError : 0);

/** The right build, and a way to run other files in its place under the check. */
export async function checkedRunsOf({ source, options }) {
  const program = loadProgram(source, options);
  const build = await compileProgram(program, options);
  const runWith = (files, more) => perform(prepareCheckedRun(program, { ...build, files }, { ...options, ...more }));
  return { build, runWith };
}

/** With `mayHide`, the default data may leave a mutant no effect, and only a changed output must then be caught. */
async function runMutants({ name, source, options, scale, mayHide }, count) {
  const { build, runWith } = await checkedRunsOf({ source, options });
  const inputs = denseInputs(source, options, 'gaussian', scale ? byFanIn : undefined);
  const right = await runWith(build.files, { inputs });
  expect(CONFIRMED, name).toContain(right.report.check.status);
  const usual = await runWith(build.files, {});
  expect(CONFIRMED, name).toContain(usual.report.check.status);

  const rng = new SeededRng(Number(process.env.SEED ?? 1));
  const { cycles, instructions, check } = right.report;
  const maxSteps = Math.max(RUNAWAY_FACTOR * cycles, instructions.total / 2);
  const matters = (outputs) =>
    Object.entries(outputs).some(
      ([output, actual]) =>
        compare({ name: output, expected: right.outputs[output], actual }).maxAbsError > roundingOf(options, check),
    );
  const results = [];
  for (let tries = 0; results.length < count && tries < MAX_TRIES_A_MUTANT * count; tries++) {
    const { label, files, apply } = MUTATORS[options.target](build.files, rng, right.report);
    const attempt = async (more) => {
      const undo = apply();
      try {
        return await runWith(files, { maxSteps, ...more });
      } catch (error) {
        if (error instanceof PimcError) return undefined;
        throw error;
      } finally {
        undo();
      }
    };
    const dense = await attempt({ inputs });
    if (!dense || !matters(dense.outputs)) continue;
    const byDefault = await attempt({});
    const isCaught = (result) => !result || result.report.check.status === 'failed';
    const isHidden = mayHide && !isCaught(byDefault) && isDeepStrictEqual(byDefault.outputs, usual.outputs);
    results.push({ label: `${name}: ${label}`, dense: isCaught(dense), default: isCaught(byDefault), isHidden });
  }
  expect(results.length, `mutants of ${name} that matter`).toBe(count);
  return results;
}

/** `count` mutants of each program. Gives a line that tells how many were caught. */
export async function expectMutantsCaught(programs, count) {
  const results = [];
  for (const program of programs) results.push(...(await runMutants(program, count)));
  const missed = (data) =>
    results.filter((result) => !result[data] && !(data === 'default' && result.isHidden)).map(({ label }) => label);
  for (const data of ['default', 'dense'])
    expect.soft(1 - missed(data).length / results.length, missed(data).join('\n')).toBeGreaterThanOrEqual(MIN_CAUGHT);
  const caught = (data) => `${results.filter((result) => result[data]).length} with ${data} data`;
  return [
    `of ${results.length} mutants, caught ${caught('default')} and ${caught('dense')}`,
    ...missed('dense'),
    ...missed('default'),
  ].join('\n');
}
