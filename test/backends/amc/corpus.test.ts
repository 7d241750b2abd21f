import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { run } from '../../../src/index.js';
import { corpusCases, expectCorpusOutputs } from '../../helpers/corpus.js';
import { runOnAmc } from './running.js';

const cases = corpusCases().filter(({ targets }) => targets.includes('amc'));

describe.each([1, 32].flatMap((lanes) => [true, false].map((pipeline) => ({ set: { lanes }, pipeline }))))(
  'with %j',
  (options) => {
    test.each(cases.map((entry) => [entry.name, entry] as const))('%s matches the corpus', async (_, entry) => {
      const { outputs, report } = await run(entry.source, {
        ...entry.options,
        ...options,
        target: 'amc',
        verify: true,
        check: false,
      });
      expectCorpusOutputs(entry, outputs);
      expect(report.stages.map(({ placement }) => placement)).not.toContain('host');
      expect(report.cycles).toBeGreaterThanOrEqual(report.bound.cycles);
    });
  },
);

const EXAMPLES = new URL('../../../examples/amc/', import.meta.url);

test.each([...readdirSync(EXAMPLES), '../blur.pim'])(
  'the example %s passes its check under its own schedule',
  async (file) => {
    const { warnings } = await runOnAmc(readFileSync(new URL(file, EXAMPLES), 'utf8'));
    expect(warnings).toEqual([]);
  },
);
