/** A manifest's `bound`, from the compulsory work of its algorithm. */
import { iterationsOf, loopsAround } from '../ir/iterations.js';
import type { Iteration, Pipeline } from '../ir/pipeline.js';
import type { CheckedProgram } from '../ir/scheduled.js';
import { type Amounts, boundOf, type Part, totalOver } from '../isa/floor.js';
import type { Bound, Work } from '../isa/manifest.js';
import type { CompulsoryWork } from '../passes/work/compulsory-work.js';
import { dependsOnData, type RunData } from '../passes/work/known-data.js';
import { type LoopName, loopsWithin } from '../passes/work/variance.js';
import { productOf } from '../support/integers.js';

export const partOf = (pipeline: Pipeline, loop: LoopName, amounts: Amounts): Part => ({
  ...(loop && { counter: loop }),
  inner: loopsWithin(pipeline, loop),
  amounts,
});

/** `floorsOf` gives the cycles that each resource needs for some work. */
export function boundOfWork(
  pipeline: Pipeline,
  work: readonly CompulsoryWork[],
  floorsOf: (work: CompulsoryWork) => Amounts,
): Bound {
  return boundOfParts(
    pipeline,
    work.map((own) => partOf(pipeline, own.loop, floorsOf(own))),
  );
}

export function boundOfParts(pipeline: Pipeline, parts: readonly Part[]): Bound {
  const fewest = new Map(
    iterationsOf(pipeline).map(({ counter }) => [counter, productOf(loopsAround(pipeline, counter).map(fewestTrips))]),
  );
  return { ...boundOf(totalOver(parts, fewest)), ...(fewest.size > 0 && { parts }) };
}

/** For `Compiled.workOn`. */
export const whereDataMatter =
  ({ pipeline }: CheckedProgram, workOn: (data: RunData) => Work) =>
  (data: RunData): Work | undefined =>
    dependsOnData(pipeline) ? workOn(data) : undefined;

function fewestTrips({ limit, until }: Iteration): number {
  if (typeof limit === 'string') return 0;
  return until ? Math.min(limit, 1) : limit;
}
