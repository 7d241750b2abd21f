/**
 * A build's steps while they are being written. An array has one side that writes it, and the other side's copy is
 * brought when it is out of date, before every loop that leaves the array alone.
 */
import type { Step } from '../../isa/amc/manifest.js';
import { present } from '../../support/invariant.js';
import type { Arrays } from './memory/arrays.js';

interface OpenLoop {
  /** The steps before it, within the loop around it. */
  readonly before: Step[];
  readonly written: ReadonlySet<string>;
  /** The arrays that every trip needs to find in place, and that are released when it ends. */
  readonly held: Set<string>;
}

export class Steps {
  list: Step[] = [];
  private readonly open: OpenLoop[] = [];
  /** Those whose copy on the other side is up to date. */
  private readonly copied = new Set<string>();
  private readonly onHost: Set<string>;
  /** How many loops were open when each array was first written. */
  private readonly depths = new Map<string, number>();

  constructor(
    private readonly arrays: Arrays,
    inputs: readonly string[],
  ) {
    this.onHost = new Set(inputs);
  }

  add(step: Step): void {
    this.list.push(step);
  }

  isOnHost(name: string): boolean {
    return this.onHost.has(name);
  }

  noteWrite(name: string, isOnHost: boolean): void {
    if (isOnHost) this.onHost.add(name);
    if (!this.depths.has(name)) this.depths.set(name, this.open.length);
    this.copied.delete(name);
  }

  /** Whether it would be placed before an open loop, and so cannot share its memory with that loop's arrays. */
  isPlacedEarlier(name: string): boolean {
    return this.onHost.has(name) && this.outermostLeaving(name) !== undefined;
  }

  /** Brings an array to the side that does not write it. */
  copy(name: string): void {
    if (this.copied.has(name)) return;
    this.copied.add(name);
    const kind = this.onHost.has(name) ? 'place' : 'collect';
    (this.outermostLeaving(name)?.before ?? this.list).push({ kind, buffer: this.arrays.bufferOf(name) });
  }

  /** After its last use in the order of the text. */
  release(name: string): void {
    const loop = this.open[this.depths.get(name) ?? 0];
    if (loop) loop.held.add(name);
    else this.arrays.release(name);
  }

  beginLoop(step: Step, written: ReadonlySet<string>): void {
    this.open.push({ before: this.list, written, held: new Set() });
    this.list = [step];
    for (const name of written) this.copied.delete(name);
  }

  endLoop(step: Step): void {
    const { before, written, held } = present(this.open.pop(), 'an open loop');
    this.list = before.concat(this.list, step);
    // The loop may take no trips.
    for (const name of written) this.copied.delete(name);
    for (const name of held) this.arrays.release(name);
  }

  private outermostLeaving(name: string): OpenLoop | undefined {
    return this.open.find(({ written }) => !written.has(name));
  }
}
