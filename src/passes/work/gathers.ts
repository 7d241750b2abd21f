/** Reads at an index from data. A compiler cannot know which of them meet, so each takes an access of its own. */
import type { Expr } from '../../ir/expr.js';
import { callsIn, freeVariables, readsData } from '../../ir/traverse.js';
import { minBy } from '../../support/collections.js';
import { sumOf } from '../../support/integers.js';
import type { Read } from './demand.js';
import type { ValueNumbers } from './value-numbers.js';

/** Among fewer elements than this, a tree of `select`s over registers may be as quick as an access. */
const MIN_CHOICES = 128;

/** An index such as `start(i) + j` runs along its array, and one row's run may follow on from another's. */
function isFromDataAlone(index: Expr): boolean {
  const inReads = new Set(callsIn([index]).flatMap((read) => [...freeVariables(read)]));
  return readsData(index) && [...freeVariables(index)].every((name) => inReads.has(name));
}

export const isGather = ({ call, loops }: Read): boolean =>
  call.args.some((index) => isFromDataAlone(index) && loops.reachOf(index) >= MIN_CHOICES);

/** Gathers by the same data count once, since their arrays could be interleaved. */
export function countGathers(reads: readonly Read[], values: ValueNumbers): number {
  const bySource = new Map<number, number>();
  for (const { call, loops, share } of reads.filter(isGather)) {
    // A read inside a reduction has variables that the gather does not run over.
    const varying = freeVariables(call);
    const sources = callsIn(call.args).filter((source) =>
      [...freeVariables(source)].every((name) => varying.has(name)),
    );
    const counts = sources.map((source) => ({ ...values.of(source), count: values.distinctValues(source, loops) }));
    const most = minBy(counts.reverse(), ({ count }) => -count);
    if (most?.readsInput) bySource.set(most.id, Math.max(bySource.get(most.id) ?? 0, share * most.count));
  }
  return sumOf([...bySource.values()]);
}
