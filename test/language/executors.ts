/** Runs one program on each of the things that can compute it. */
import { expect } from 'vitest';
import { type NdArray, type RunOptions, run, type ScalarType } from '../../src/index.js';
import { SMALL } from '../backends/simb/running.js';
import { valuesOf } from '../helpers/arrays.js';

export const EXECUTORS = ['reference', 'host', 'simb', 'amc'] as const;
export type Executor = (typeof EXECUTORS)[number] | 'hbm-pim';

const LACKS: Partial<Record<Executor, readonly ScalarType[]>> = { simb: ['f16', 'bf16', 'f64'], amc: ['f16', 'bf16'] };

export const hasType = (executor: Executor, type: ScalarType): boolean => !LACKS[executor]?.includes(type);

/** The outputs of a run that has passed its check. For `host`, every Func is placed there. */
export async function outputsOn(
  executor: Executor,
  source: string,
  options: RunOptions = {},
): Promise<Record<string, NdArray>> {
  if (executor === 'reference') return (await run(source, { ...options, target: executor })).outputs;
  const funcs = executor === 'host' ? [...source.matchAll(/Func (\w+)/g)] : [];
  const placed = source + funcs.map(([, name]) => `${name}.compute_on_host();`).join('\n');
  const target = executor === 'host' ? 'simb' : executor;
  const { outputs, report } = await run(placed, {
    ...options,
    target,
    verify: true,
    ...(target === 'simb' && { set: SMALL }),
  });
  expect(report.check).toMatchObject({ status: expect.stringMatching(/exact|within-bound/) });
  return outputs;
}

/** The values of expressions in `x`, over the length of the inputs, which are vectors. */
export async function valuesOn(
  executor: Executor,
  expressions: readonly string[],
  inputs: Readonly<Record<string, NdArray>>,
): Promise<number[][]> {
  const source = [
    ...Object.entries(inputs).map(([name, { dtype }]) => `Input<${dtype}> ${name}(N);`),
    ...expressions.map((expression, i) => `Func f${i}(x) = ${expression}; Output f${i}(N);`),
  ].join('\n');
  const outputs = await outputsOn(executor, source, { inputs });
  return expressions.map((_, i) => valuesOf(outputs[`f${i}`]));
}
