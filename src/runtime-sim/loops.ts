/** The host's part in a build's loops: it counts the trips, reads each condition, and keeps a record for the check. */
import type { AnyTransfer, LoopStep, Probe } from '../isa/manifest.js';
import { getOrInsert } from '../support/collections.js';
import { sumOf } from '../support/integers.js';
import { present } from '../support/invariant.js';
import { type LoopRecord, writtenCounter } from '../support/loop-record.js';
import type { NdArray } from '../support/nd-array.js';
import { faultError, RAISE_MAX_STEPS } from './fault.js';

/** A counter is an i32. */
const MAX_TRIPS = 2 ** 31 - 1;
/** Of all the loops of a run, unless `maxSteps` is given. */
const DEFAULT_MAX_TRIPS = 50_000_000;
/** Past this, no State is recorded, and the check carries its bounds through the trips. */
const MAX_RECORDED_BYTES = 2 ** 28;

export interface LoopHost {
  arrayNamed(name: string): NdArray;
  paramNamed(name: string): number;
  /** Tells the machine a counter's new value. */
  onCount(counter: string): void;
  /** Reads an array from the machine, at no cost. */
  peek(probe: Probe): NdArray;
}

interface OpenLoop {
  readonly counter: string;
  readonly limit: number;
  /** The position of its `loop` step. */
  readonly start: number;
  trips: number;
}

export class Loops {
  /** In the order of their steps. */
  readonly records = new Map<string, LoopRecord>();
  /** Each counter's value. */
  readonly counts = new Map<string, number>();
  private readonly open: OpenLoop[] = [];
  /** From the position of each `loop` step to that of its end. */
  private readonly ends = new Map<number, number>();
  private recordedBytes = 0;
  private allTrips = 0;

  constructor(
    steps: readonly (LoopStep | AnyTransfer)[],
    private readonly host: LoopHost,
    private probes: readonly Probe[] = [],
    private readonly maxTrips = DEFAULT_MAX_TRIPS,
  ) {
    const begun: number[] = [];
    for (const [position, step] of steps.entries()) {
      if (step.kind === 'endLoop') this.ends.set(present(begun.pop(), 'a loop'), position);
      if (step.kind !== 'loop' || !('counter' in step)) continue;
      begun.push(position);
      this.counts.set(step.counter, 0);
      this.records.set(step.counter, { trips: [], conditions: [], states: new Map() });
    }
  }

  get isInLoop(): boolean {
    return this.open.length > 0;
  }

  /** Of each loop, over all the times that it began. */
  get trips(): number[] {
    return [...this.records.values()].map(({ trips }) => sumOf(trips));
  }

  /** The counter of each loop that has begun, outermost first. */
  describeTrip(): string {
    return this.open.map(({ counter, trips }) => `${writtenCounter(counter)} = ${trips}`).join(', ');
  }

  /** Where a step lies in the run, counted in steps, if the outermost loop takes all its trips. */
  progressAt(position: number): number {
    const [loop] = this.open;
    if (!loop) return position;
    const length = present(this.ends.get(loop.start), 'the end of a loop') - loop.start;
    return loop.start + (loop.trips * length + position - loop.start) / loop.limit;
  }

  /** Gives the position of the step to take next. */
  take(step: LoopStep, position: number): number {
    if (step.kind === 'loop') {
      const limit = typeof step.limit === 'string' ? this.host.paramNamed(step.limit) : step.limit;
      this.open.push({ counter: step.counter, limit: Math.min(limit, MAX_TRIPS), start: position, trips: 0 });
      return this.goOn(false);
    }
    const loop = present(this.open.at(-1), 'an open loop');
    loop.trips++;
    const holds = step.until !== undefined && this.host.arrayNamed(step.until).data[0] !== 0;
    if (step.until !== undefined) this.recordOf(loop).conditions.push(Number(holds));
    return this.goOn(holds);
  }

  private goOn(isOver: boolean): number {
    const loop = present(this.open.at(-1), 'an open loop');
    this.recordStates(loop);
    if (!isOver && loop.trips < loop.limit) {
      if (++this.allTrips > this.maxTrips) {
        const help = `lower the limit of the loop; or if it is meant to, ${RAISE_MAX_STEPS}`;
        throw faultError(`the loops seem to run away: they take more than ${this.maxTrips} trips`, { help });
      }
      this.counts.set(loop.counter, loop.trips);
      this.host.onCount(loop.counter);
      return loop.start + 1;
    }
    this.open.pop();
    this.recordOf(loop).trips.push(loop.trips);
    return present(this.ends.get(loop.start), 'the end of a loop') + 1;
  }

  private recordOf({ counter }: OpenLoop): LoopRecord {
    return present(this.records.get(counter), counter);
  }

  private recordStates(loop: OpenLoop): void {
    for (const probe of this.probes.filter(({ counter }) => counter === loop.counter)) {
      const value = this.host.peek(probe);
      getOrInsert(this.recordOf(loop).states, probe.state, () => []).push(value);
      this.recordedBytes += value.data.byteLength;
    }
    if (this.recordedBytes <= MAX_RECORDED_BYTES || this.probes.length === 0) return;
    this.probes = [];
    for (const { states } of this.records.values()) states.clear();
  }
}
