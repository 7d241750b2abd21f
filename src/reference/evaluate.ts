/** A pipeline's outputs: their values, or the bounds on them. */

import { iterationsOf, sourcesOfCarried, statesOf } from '../ir/iterations.js';
import { calleesOf } from '../ir/scheduled.js';
import type { NdArray } from '../support/nd-array.js';
import type { SumBounds } from './error-bounds/sum-bounds.js';
import type { Bounding } from './generate/writer.js';
import { cropGrid, type End } from './grid.js';
import type { Problem } from './problem.js';
import { Realization } from './realize.js';

export type { Problem };

/** For each element, an interval that holds its value on every conforming target. NaN ends say that none is known. */
export interface OutputBounds extends Record<End, NdArray> {
  /** The output depends on a sum whose bound is as wide as a term. */
  readonly hidesTerms: boolean;
  /** It depends on a sum whose bound holds only with high probability. */
  readonly isStatistical: boolean;
}

/** `trips` has those of each loop, by its counter. */
export function runPipeline(problem: Problem): { outputs: Map<string, NdArray>; trips: Map<string, number> } {
  const { pipeline } = problem;
  const run = new Realization(problem);
  const outputs = [...pipeline.outputs, ...run.traces].map(
    ({ name, extents }) => [name, cropGrid(run.gridOf(name), 'lo', extents)] as const,
  );
  const trips = iterationsOf(pipeline).map(({ counter }) => [counter, run.trips.get(counter) ?? 0] as const);
  return { outputs: new Map(outputs), trips: new Map(trips) };
}

export const evaluatePipeline = (problem: Problem): Map<string, NdArray> => runPipeline(problem).outputs;

export function boundOutputs(problem: Problem, bounding: Bounding): Map<string, OutputBounds> {
  const run = new Realization(problem, bounding);
  const hidingTerms = dependingOn(problem, run, (sum) => sum.hidesTerms);
  const statistical = dependingOn(problem, run, (sum) => sum.isStatistical);
  return new Map(
    [...problem.pipeline.outputs, ...run.traces].map(({ name, extents }) => {
      const crop = (end: End) => cropGrid(run.gridOf(name), end, extents);
      return [
        name,
        { lo: crop('lo'), hi: crop('hi'), hidesTerms: hidingTerms.has(name), isStatistical: statistical.has(name) },
      ];
    }),
  );
}

/** The arrays that depend on such a sum. A State that is replayed has the machine's values, and depends on none. */
function dependingOn({ pipeline }: Problem, run: Realization, isSuch: (sum: SumBounds) => boolean): Set<string> {
  const replayed = statesOf(pipeline).filter(({ current }) => run.traces.some(({ of }) => of === current));
  const carried = sourcesOfCarried(pipeline);
  for (const { current, final } of replayed) for (const name of [current, final]) carried.delete(name);
  const sources = [
    ...pipeline.funcs.map((func) => [func.name, [...calleesOf(func)]] as const),
    ...carried,
    ...run.traces.map(({ name, sources }) => [name, sources] as const),
  ];
  const marked = new Set([...run.sums].flatMap(([name, sums]) => (sums.some(isSuch) ? name : [])));
  for (let known = 0; known !== marked.size; ) {
    known = marked.size;
    for (const [name, read] of sources) if (read.some((source) => marked.has(source))) marked.add(name);
  }
  return marked;
}
