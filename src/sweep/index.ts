import { planGrid } from './grid.js';
import { runGrid } from './run-grid.js';
import type { SweepOptions, SweepProgram, SweepRow, Values } from './types.js';

/**
 * Runs every combination of the programs and of the options that are lists, on worker processes, and gives the rows in
 * grid order. A point that fails is a row; only a mistake that would fail them all is thrown.
 */
export async function sweep(programs: Values<string | SweepProgram>, options: SweepOptions = {}): Promise<SweepRow[]> {
  return runGrid(planGrid(programs, options), options);
}
