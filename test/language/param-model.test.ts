/** Random indices made of Params: a value is refused if it would read outside its array, and if not it reads the right element. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluate, PimcError } from '../../src/index.js';
import { Chosen } from '../differential/choices.js';
import { valuesOf } from '../helpers/arrays.js';
import { writeParamRead } from './model/param-reads.js';

test('a Param is refused exactly when it would read outside its array', async () => {
  const counts = { read: 0, refused: 0 };
  const property = fc.asyncProperty(new Chosen(writeParamRead), async (own) => {
    const { source, params, inputs, expected, mayBeRefused, isHopeless } = own;
    const result = await evaluate(source, { params, inputs }).catch((error) => error);
    if (result instanceof PimcError) {
      counts.refused++;
      if (mayBeRefused || isHopeless) return;
      expect(result.message).toMatch(/would reach/);
      expect(expected).toContainEqual(NaN);
    } else {
      counts.read++;
      expect(result.outputs && valuesOf(result.outputs.out), `${result}`).toEqual(expected);
    }
  });
  const numRuns = Number(process.env.RUNS ?? 150);
  await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns, includeErrorInReport: true });
  expect(Math.min(counts.read, counts.refused)).toBeGreaterThan(numRuns / 5);
});
