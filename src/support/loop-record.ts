import { sumOf } from './integers.js';
import type { NdArray } from './nd-array.js';

/** What a machine did in one loop, for the check. */
export interface LoopRecord {
  /** For each time that the loop began. */
  readonly trips: number[];
  /** The value of `until` in each trip, if the loop has one. */
  readonly conditions: number[];
  /** By a State's `current` name: its value as the loop began, and after each trip. Only some States are recorded. */
  readonly states: Map<string, NdArray[]>;
}

/** By the counter of each loop. */
export type LoopRecords = ReadonlyMap<string, LoopRecord>;

/** By its counter, each loop's trips over all the times that it began. */
export type Trips = ReadonlyMap<string, number>;

export const tripsIn = (records: LoopRecords = new Map()): Trips =>
  new Map([...records].map(([counter, { trips }]) => [counter, sumOf(trips)]));

/** What the program calls a counter such as `step#1`. */
export const writtenCounter = (counter: string): string => counter.replace(/#\d+$/, '');
