import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { run } from '../../../src/index.js';
import { corpusCases, expectCorpusOutputs } from '../../helpers/corpus.js';
import { ONE_VAULT } from './running.js';

const cases = corpusCases().filter(({ targets }) => targets.includes('simb'));

describe.each([
  ['the full machine', {}],
  ['one vault', ONE_VAULT],
])('on %s', (_, set) => {
  test.each(cases.map((entry) => [entry.name, entry] as const))('%s matches the corpus', async (_, entry) => {
    const { outputs, report } = await run(entry.source, { ...entry.options, set, verify: true, check: false });
    expectCorpusOutputs(entry, outputs);
    expect(report.stages.map(({ placement }) => placement)).not.toContain('host');
    expect(report.cycles).toBeGreaterThanOrEqual(report.bound.cycles);
  });
});

const EXAMPLES = new URL('../../../examples/', import.meta.url);

const examples = readdirSync(EXAMPLES).filter((file) => file.endsWith('.pim'));

test.each(examples)('the example %s passes its check under its own schedule', async (file) => {
  const { report, warnings } = await run(readFileSync(new URL(file, EXAMPLES), 'utf8'), { defines: { W: 150, H: 94 } });
  expect(['exact', 'within-bound']).toContain(report.check.status);
  expect(warnings).toEqual([]);
});
