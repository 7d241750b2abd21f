import { expect } from 'vitest';
import { type RunOptions, run } from '../../../src/index.js';

/** Runs a program on the device, and demands the reference's values. */
export async function runOnAmc(source: string, options: RunOptions = {}) {
  const result = await run(source, { target: 'amc', verify: true, ...options });
  expect(['exact', 'within-bound']).toContain(result.report.check.status);
  expect(result.report.cycles).toBeGreaterThanOrEqual(result.report.bound.cycles);
  return result;
}

/** The title of each kernel, which gives its tiling. */
export async function tilingsOf(source: string, options: RunOptions = {}) {
  const titles = [];
  await runOnAmc(source, {
    ...options,
    onPass: (pass, print) => pass === 'vectorise' && titles.push(print().split('\n')[0]),
  });
  return titles;
}
