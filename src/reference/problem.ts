import type { Pipeline, Regions } from '../ir/pipeline.js';
import type { LoopRecords } from '../support/loop-record.js';
import type { NdArray } from '../support/nd-array.js';

export interface Problem {
  readonly pipeline: Pipeline;
  readonly regions: Regions;
  /** Each of its Input's type and extents. */
  readonly inputs: ReadonlyMap<string, NdArray>;
  /** Each exact in its Param's type. */
  readonly params: ReadonlyMap<string, number>;
  /** A compiler turns a `where` into a `select`, whose unused branch may read outside its array. Such reads are clamped. */
  readonly isLowered?: boolean;
  /** Each loop then takes the trips that a machine took, and its traces are outputs too. */
  readonly replay?: LoopRecords;
  /** Told the share of the work that is done, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
}
