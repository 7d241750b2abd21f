import { expect, test } from 'vitest';
import { evaluate } from '../../src/api/evaluate.js';
import { checkOutputs } from '../../src/reference/index.js';
import { corpusCases, expectCorpusOutputs } from '../helpers/corpus.js';
import { problemOf } from '../helpers/problem.js';

const cases = corpusCases();

test('the corpus is all there', () => expect(cases).toHaveLength(48));

test.each(cases)('$name gives what Halide gives', async (entry) => {
  expectCorpusOutputs(entry, (await evaluate(entry.source, entry.options)).outputs);
});

test.each(cases)("$name passes the check with Halide's outputs", ({ source, options, expected }) => {
  expect(checkOutputs(problemOf(source, options), new Map(Object.entries(expected))).status).toMatch(
    /exact|within-bound/,
  );
});
