import { expect } from 'vitest';
import { loadProgram } from '../../src/api/program.js';
import { run } from '../../src/index.js';
import { arrayOf, valuesOf } from '../helpers/arrays.js';

/** A program, with the values that plain JavaScript gives for it. */
export interface Case {
  name: string;
  source: string;
  inputs?: Record<string, ReturnType<typeof arrayOf>>;
  params?: Record<string, number>;
  expected: Record<string, readonly number[]>;
  iterations?: number[];
  /** Relative to the largest expected value. */
  tolerance?: number;
}

export const range = (count: number): number[] => Array.from({ length: count }, (_, at) => at);
export const total = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
export const ints = (values: readonly number[], shape?: number[]) => arrayOf('i32', values, shape);
export const floats = (values: readonly number[], shape?: number[]) => arrayOf('f32', values, shape);

/** Seeded whole numbers from 0 to below `limit`. */
export function draws(count: number, limit: number, seed = 1): number[] {
  let state = seed;
  return range(count).map(() => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return (state >>> 8) % limit;
  });
}

/** Where each of these rows starts, and last their total length. */
export const offsetsOf = (lengths: readonly number[]): number[] =>
  range(lengths.length + 1).map((row) => total(lengths.slice(0, row)));

export const SMALL_SIMB = { cubes: 1, vaults: 2, groups: 2, pes: 2 };

export const MACHINES = {
  reference: () => ({ target: 'reference' }),
  host: (source: string, inputs) => ({ target: 'amc', schedule: everythingOnHost(source, inputs) }),
  simb: () => ({ target: 'simb', set: SMALL_SIMB, verify: true }),
  amc: () => ({ target: 'amc', verify: true }),
  'hbm-pim': () => ({ target: 'hbm-pim', host: 'auto', verify: true }),
};

/** The parts of a tuple, and the Funcs that a State is given, go by its name. */
function everythingOnHost(source: string, inputs): string {
  const { funcs } = loadProgram(source, { inputs }).pipeline;
  const names = new Set(funcs.map(({ name }) => name.replace(/\..*/, '')));
  names.delete('terms');
  return [...names].map((name) => `${name}.compute_on_host();`).join('\n');
}

export async function expectCase(own: Case, options: object) {
  const { source, inputs, params, expected, iterations, tolerance } = own;
  const { outputs, report } = await run(source, { inputs, params, ...options });
  expect(Object.keys(outputs).sort()).toEqual(Object.keys(expected).sort());
  for (const [name, values] of Object.entries(expected)) {
    const found = valuesOf(outputs[name]);
    if (tolerance === undefined) expect(found, name).toEqual(values);
    else {
      const error = Math.max(...found.map((value, at) => Math.abs(value - values[at])));
      expect(error, name).toBeLessThanOrEqual(tolerance * Math.max(...values.map(Math.abs)));
    }
  }
  if (report.bound) expect(report.cycles).toBeGreaterThanOrEqual(report.bound.cycles);
  if (iterations) expect(report.iterations).toEqual(iterations);
  expect(['exact', 'within-bound', 'skipped'], JSON.stringify(report.check)).toContain(report.check.status);
  return report;
}
