/** Rounding may change when a condition holds, but a loop must still end exactly as its conditions and its limit say. */
import { MAX_TRIPS } from '../ir/domain.js';
import { iterationsOf } from '../ir/iterations.js';
import { sumOf } from '../support/integers.js';
import { present } from '../support/invariant.js';
import type { LoopRecords } from '../support/loop-record.js';
import type { Problem } from './problem.js';

export const limitOf = (limit: number | string, { params }: Pick<Problem, 'params'>): number =>
  Math.max(0, Math.min(typeof limit === 'string' ? present(params.get(limit), limit) : limit, MAX_TRIPS));

/** What is wrong with the trips that the machine took, if anything is. */
export function faultInTrips(problem: Problem, records: LoopRecords): string | undefined {
  for (const [position, { counter, limit, until }] of iterationsOf(problem.pipeline).entries()) {
    const { trips = [], conditions = [] } = records.get(counter) ?? {};
    const loop = `loop ${position + 1}`;
    if (until && conditions.length !== sumOf(trips)) return `${loop} did not test its condition on every trip`;
    let start = 0;
    for (const taken of trips) {
      const holding = until ? conditions.slice(start, start + taken).indexOf(1) : -1;
      const due = Math.min(limitOf(limit, problem), holding < 0 ? Infinity : holding + 1);
      if (taken !== due) return `${loop} took ${taken} trips, but its limit and its condition allow ${due}`;
      start += taken;
    }
  }
  return undefined;
}
