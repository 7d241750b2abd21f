/** A build states its least work in parts, since the trips of its loops are known only after a run. */
import { minBy } from './collections.js';
import type { Trips } from './loop-record.js';

export type Amounts = Readonly<Record<string, number>>;

/** What one trip of a loop needs, without the loops within it. With no `counter`, it is what is outside all loops. */
export interface Part {
  readonly counter?: string;
  /** The loops within it. It counts what they can hoist, so it holds only if they all run. */
  readonly inner: readonly string[];
  readonly amounts: Amounts;
}

export interface Bound {
  readonly cycles: number;
  readonly limitedBy: string;
  /** Only in a build that has loops. Their amounts are the cycles that each resource needs. */
  readonly parts?: readonly Part[];
}

export function totalOver(parts: readonly Part[], trips: Trips): Amounts {
  const totals: Record<string, number> = {};
  for (const { counter, inner, amounts } of parts) {
    const own = counter === undefined ? 1 : (trips.get(counter) ?? 0);
    const times = inner.every((other) => trips.get(other)) ? own : 0;
    for (const [name, amount] of Object.entries(amounts)) totals[name] = (totals[name] ?? 0) + times * amount;
  }
  return totals;
}

/** `floors` are the cycles that each resource needs by itself. */
export function boundOf(floors: Amounts): Bound {
  const [limitedBy, cycles] = minBy(Object.entries(floors), ([, floor]) => -floor);
  return { cycles: Math.ceil(cycles), limitedBy };
}

export function floorOfRun({ cycles, limitedBy, parts }: Bound, trips: Trips): Bound {
  return parts ? boundOf({ [limitedBy]: 0, ...totalOver(parts, trips) }) : { cycles, limitedBy };
}
