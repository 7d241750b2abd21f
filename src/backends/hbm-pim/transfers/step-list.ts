/** A build's steps. An array is placed outside each loop that does not change it. */
import type { Iteration } from '../../../ir/pipeline.js';
import type { Step } from '../../../isa/hbm-pim/manifest.js';
import { present } from '../../../support/invariant.js';

interface Block {
  readonly iteration?: Iteration;
  readonly steps: Step[];
  /** The host's arrays that its steps read. */
  readonly reads: Set<string>;
}

export class StepList {
  readonly steps: Step[] = [];
  /** The whole build, then the body of each open loop. */
  private readonly blocks: Block[] = [{ steps: this.steps, reads: new Set() }];
  /** The block in which each array is written; an Input has none. */
  private readonly depths = new Map<string, number>();

  /** That of the innermost open loop. */
  get counter(): string | undefined {
    return this.innermost.iteration?.counter;
  }

  add(...steps: readonly Step[]): void {
    for (const step of steps) {
      const isSent = step.kind === 'place' || step.kind === 'feed';
      const depth = step.kind === 'place' ? (this.depths.get(step.layout.array) ?? 0) : this.blocks.length - 1;
      this.blocks[depth].steps.push(step);
      if (isSent) this.noteRead(step.layout.array);
    }
  }

  /** For the first value of a State that then stays in the banks. */
  addBeforeLoop(steps: readonly Step[]): void {
    present(this.blocks.at(-2), 'a loop').steps.push(...steps);
  }

  noteRead(array: string): void {
    for (const { reads } of this.blocks) reads.add(array);
  }

  noteWrite(array: string): void {
    this.depths.set(array, this.blocks.length - 1);
  }

  /** Whether the innermost loop needs the host's copy of an array. */
  isReadInLoop(array: string): boolean {
    return this.innermost.reads.has(array);
  }

  beginLoop(iteration: Iteration): void {
    this.blocks.push({ iteration, steps: [], reads: new Set() });
    for (const { current } of iteration.states) this.noteWrite(current);
  }

  endLoop(): void {
    const { iteration, steps } = present(this.blocks.pop(), 'a loop');
    const { counter, limit, until, states } = present(iteration, 'a loop');
    this.innermost.steps.push({ kind: 'loop', counter, limit }, ...steps, { kind: 'endLoop', ...(until && { until }) });
    for (const { current } of states) this.noteWrite(current);
  }

  private get innermost(): Block {
    return this.blocks[this.blocks.length - 1];
  }
}
