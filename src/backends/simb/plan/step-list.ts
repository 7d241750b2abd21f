/** The steps of a plan so far, with the loops that are open at its end. */
import { loopsAround } from '../../../ir/iterations.js';
import { getOrInsert } from '../../../support/collections.js';
import type { PlannedStep } from './kernel-plan.js';
import type { DevicePipeline } from './versions.js';

export class StepList {
  readonly steps: PlannedStep[] = [];
  /** Outermost first. */
  private readonly open: { readonly counter: string; readonly start: PlannedStep }[] = [];
  /** For each array, the counters of the loops in which something writes it. */
  private readonly changing = new Map<string, Set<string>>();

  constructor(pipeline: DevicePipeline) {
    for (const { name, loop } of pipeline.funcs)
      for (const { counter } of loopsAround(pipeline, loop))
        getOrInsert(this.changing, name, () => new Set()).add(counter);
  }

  /** The counter of the innermost open loop. */
  get loop(): string | undefined {
    return this.open.at(-1)?.counter;
  }

  add(step: PlannedStep): void {
    this.steps.push(step);
    if (step.kind !== 'control') return;
    if (step.step.kind === 'loop') this.open.push({ counter: step.step.counter, start: step });
    else this.open.pop();
  }

  /** Adds steps that only copy `source`, before all the open loops that leave it as it is. */
  addCopying(source: string, steps: readonly PlannedStep[]): void {
    const outermost = this.open.find(({ counter }) => !this.changing.get(source)?.has(counter));
    this.steps.splice(outermost ? this.steps.indexOf(outermost.start) : this.steps.length, 0, ...steps);
  }
}
