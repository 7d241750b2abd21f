/**
 * The front end lowers tuples, `argmin`, boxes and nested RDoms before the reference sees them, and the reference orders
 * loops as the compilers do. So the check cannot see a fault there, and these programs are held to plain JavaScript.
 */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Chosen } from '../differential/choices.js';
import { expectCase, MACHINES } from './case.js';
import { writeCase } from './model/program.js';

// For a long run: `RUNS=20000 SEED=2 ON=reference,host,simb,amc npx vitest run --testTimeout=0 test/language/model`.
const [seed, numRuns] = [Number(process.env.SEED ?? 1), Number(process.env.RUNS ?? 40)];
const cases = new Chosen(writeCase);

test.each((process.env.ON ?? 'reference').split(','))('random programs mean what they say, on %s', async (machine) => {
  const property = fc.asyncProperty(cases, async (own) => {
    await expectCase(own, MACHINES[machine](own.source, own.inputs));
  });
  const { failed, counterexample, errorInstance } = await fc.check(property, { seed, numRuns });
  const [own] = counterexample ?? [];
  expect(failed, `${own?.source}\n${JSON.stringify(own?.params)}\n${errorInstance}`).toBe(false);
});
