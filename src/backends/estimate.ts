/** What the targets' cost models share. They read the emitted code and run none of it, so they are quick at any size. */
import { expectedTrips } from '../ir/iterations.js';
import type { Pipeline } from '../ir/pipeline.js';
import { type AnyTransfer, isKernelStep, loopOfEachStep, type StepOf } from '../isa/manifest.js';
import type { Trips } from '../support/loop-record.js';

/** Device cycles, by stage. */
export type Estimate = ReadonlyMap<string, number>;

/** How often each step that launches a kernel runs. Without the `trips` of a run, they are guessed. */
export function timesOfLaunches(steps: readonly StepOf<AnyTransfer>[], pipeline: Pipeline, trips?: Trips): number[] {
  const loops = loopOfEachStep(steps);
  return steps.filter(isKernelStep).map((step) => {
    const counter = loops.get(step);
    return counter === undefined ? 1 : (trips?.get(counter) ?? expectedTrips(pipeline, counter));
  });
}

export function estimateByStage(kernels: Iterable<readonly [stage: string, cycles: number]>): Estimate {
  const stages = new Map<string, number>();
  for (const [stage, cycles] of kernels) stages.set(stage, (stages.get(stage) ?? 0) + cycles);
  return stages;
}

/** Deeper loops are walked once, or the walk would double with each level. */
const MAX_NESTED_WALKS = 6;

/** Time along a walk through code, in which a loop's second trip stands for all the later ones. */
export class Walk {
  now = 0;
  private skipped = 0;
  private depth = 0;

  get cycles(): number {
    return this.now + this.skipped;
  }

  repeat(trips: number, trip: () => void): void {
    const walks = Math.min(trips, ++this.depth > MAX_NESTED_WALKS ? 1 : 2);
    if (walks === 2) trip();
    const before = this.cycles;
    trip();
    this.skipped += (this.cycles - before) * (trips - walks);
    this.depth--;
  }
}

/** How much longer work on the banks takes for their refresh. */
export const withRefresh = (cycles: number, dram: { refresh: boolean; tRFC: number; tREFI: number }): number =>
  dram.refresh ? cycles * (1 + dram.tRFC / Math.max(1, dram.tREFI - dram.tRFC)) : cycles;
