import type { Pipeline, Regions } from '../ir/pipeline.js';
import type { Schedule } from '../ir/schedule.js';

/** What every back end starts from. */
export interface CheckedProgram {
  readonly pipeline: Pipeline;
  readonly schedule: Schedule;
  readonly regions: Regions;
}
