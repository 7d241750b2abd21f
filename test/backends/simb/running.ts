import { expect } from 'vitest';
import { compile, PimcError, type RunOptions, run } from '../../../src/index.js';

export const ONE_VAULT = { cubes: 1, vaults: 1 };
/** Has every level of the hierarchy, and is quick to simulate. */
export const SMALL = { cubes: 2, vaults: 2, groups: 2, pes: 4 };

/** Runs a program with the checkers on, and demands the reference's values. */
export async function runExactly(source: string, options: RunOptions = {}) {
  const result = await run(source, { verify: true, ...options, set: { ...SMALL, ...options.set } });
  expect(result.report.check).toMatchObject({ status: 'exact' });
  return result;
}

export async function refusalOf(source: string, options: RunOptions = {}) {
  const error = await compile(source, options).then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(PimcError);
  return (error as PimcError).diagnostics[0];
}

/** What `--emit ir` prints after each pass. */
export async function passesOf(source: string, options: RunOptions = {}) {
  const printed = new Map<string, string>();
  await compile(source, {
    ...options,
    set: { ...SMALL, ...options.set },
    onPass: (name, print) => printed.set(name, print()),
  });
  return printed;
}
