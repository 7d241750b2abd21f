/** Launches take most of a small run's cycles, and would hide a floor that is too high. Counts of work do not. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bind } from '../../src/api/bindings.js';
import { interfaceOf, loadProgram } from '../../src/api/program.js';
import { partOf } from '../../src/backends/floor.js';
import { PimcError, run } from '../../src/index.js';
import { totalOver } from '../../src/isa/floor.js';
import { Simplifier } from '../../src/passes/exprs/simplify.js';
import { compulsoryWork } from '../../src/passes/work/compulsory-work.js';
import { bytesOf } from '../../src/support/scalar-type.js';
import { total } from '../language/case.js';
import { amcDynamic } from './targets/dynamic.js';
import { printTrial, runOptionsOf, trialsFor } from './trial.js';

const [SEED, RUNS] = [Number(process.env.SEED ?? 1), Number(process.env.RUNS ?? 20)];

test('no run on amc does less than the compulsory work', { timeout: 0 }, async () => {
  for (const trial of fc.sample(trialsFor(amcDynamic), { seed: SEED, numRuns: RUNS })) {
    // The compulsory work would have to know what `auto` sent to the host.
    const options = { ...runOptionsOf(trial), host: 'never' as const };
    const result = await run(trial.source, { ...options, check: false, profile: true }).catch((error) => {
      if (!(error instanceof PimcError && error.kind === 'input')) throw error;
    });
    if (!result) continue;
    const { launches, loops } = result.profile;
    const program = loadProgram(trial.source, options);
    const data = bind(interfaceOf(program.pipeline), options, () => {});
    const parts = compulsoryWork(program, ['add', 'sub'], new Simplifier(), data).map((work) =>
      partOf(program.pipeline, work.loop, {
        operations: work.operations,
        gathers: work.gathers,
        bytes: total(work.traffic.map(({ array, elements }) => elements * bytesOf(array.type))),
      }),
    );
    const least = totalOver(parts, new Map(loops.map(({ counter, trips }) => [counter, trips])));
    const ran = {
      operations: total(launches.map(({ operations }) => operations)),
      gathers: result.report.dram.reads,
      bytes: total(launches.map(({ dramBytes }) => dramBytes)),
    };
    for (const [name, amount] of Object.entries(ran))
      expect.soft(amount, `${name} of\n${printTrial(trial)}`).toBeGreaterThanOrEqual(least[name]);
  }
});
