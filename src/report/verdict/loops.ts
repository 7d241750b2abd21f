/** What each loop of a run cost. A loop's figures include those of the loops within it. */
import { boundOf, type Part, totalOver } from '../../isa/floor.js';
import type { LoopProfile, Profile } from '../../runtime-sim/profile.js';
import { writtenCounter } from '../../support/loop-record.js';
import { fraction } from '../amounts.js';
import { type Cost, costOf, costsBy } from './costs.js';

export interface LoopCost extends LoopProfile, Cost {
  /** How many loops are around it. */
  readonly depth: number;
  /** Those of its own body, the longest first. */
  readonly stages: readonly Cost[];
  readonly cyclesPerTrip: number;
  readonly floorPerTrip: number;
}

/** `parts` are those of the build's floor. */
export function loopCosts({ loops, launches }: Profile, parts: readonly Part[]): LoopCost[] {
  const trips = new Map(loops.map((loop) => [loop.counter, loop.trips]));
  const around = (counter: string | undefined): string[] =>
    counter === undefined ? [] : [counter, ...around(loops.find((loop) => loop.counter === counter)?.parent)];
  const names = loops.map(({ counter }) => writtenCounter(counter));
  return loops.map((loop, at) => {
    const isWithin = (counter: string | undefined): boolean => around(counter).includes(loop.counter);
    const isUnique = names.indexOf(names[at]) === names.lastIndexOf(names[at]);
    const cost = costOf(
      isUnique ? names[at] : `${names[at]} (loop ${at + 1})`,
      launches.filter((launch) => isWithin(launch.loop)),
    );
    const own = parts.filter(({ counter }) => isWithin(counter));
    const floor = boundOf({ none: 0, ...totalOver(own, trips) });
    return {
      ...loop,
      ...cost,
      depth: around(loop.parent).length,
      stages: costsBy(
        'stage',
        cost.launches.filter((launch) => launch.loop === loop.counter),
      ),
      cyclesPerTrip: fraction(cost.cycles, loop.trips),
      floorPerTrip: fraction(floor.cycles, loop.trips),
    };
  });
}
