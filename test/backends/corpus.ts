import { expect } from 'vitest';
import { type RunOptions, run } from '../../src/index.js';
import { type CorpusCase, corpusCases, expectCorpusOutputs } from '../helpers/corpus.js';

/** They take most of the time, so they run under fewer settings. */
export const LONG_PIPELINES = ['bilateral_grid', 'interpolate', 'local_laplacian', 'stencil_chain'];

export const casesFor = (target: string) =>
  corpusCases()
    .filter(({ targets }) => targets.includes(target))
    .map((entry) => [entry.name, entry] as const);

/** Demands Halide's values, from the device alone. */
export async function expectOnDevice(entry: CorpusCase, options: RunOptions) {
  const { outputs, report } = await run(entry.source, { ...entry.options, verify: true, check: false, ...options });
  expectCorpusOutputs(entry, outputs);
  expect(report.stages.map(({ placement }) => placement)).not.toContain('host');
  expect(report.cycles).toBeGreaterThanOrEqual(report.bound.cycles);
}
