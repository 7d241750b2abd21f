/** How many elements of each array are read, at the least. Reads add up only as far as they are known not to meet. */
import type { Call } from '../../ir/expr.js';
import { freeVariables } from '../../ir/traverse.js';
import { getOrInsert, groupBy } from '../../support/collections.js';
import { sumOf } from '../../support/integers.js';
import { type DistinctIndices, NEARLY_ALL, residueOf } from './distinct-indices.js';

export interface Read {
  readonly call: Call;
  readonly loops: DistinctIndices;
  /** The share of the loops' points at which it is sure to be needed. */
  readonly share: number;
  /** The Func that reads. */
  readonly reader: string;
  readonly isOnDevice: boolean;
}

/** Comparing reads in pairs takes too long past this many. */
const MAX_COMPARED = 16;

const largest = (values: Iterable<number>): number => [...values].reduce((a, b) => Math.max(a, b), 0);

function elementsOf({ call, loops, share }: Read, volume: number): number {
  const varying = freeVariables(call);
  return share === 1 ? loops.countElements(call.args, varying, volume) : share * loops.count(call.args, varying);
}

/** `volume` is that of the array. */
export function elementsRead(reads: readonly Read[], volume: number): number {
  const apart = byResidues(reads, volume);
  return apart > NEARLY_ALL * volume ? apart : Math.max(apart, byUnions(reads.slice(0, MAX_COMPARED)));
}

/** `a(2 * x)` and `a(2 * x + 1)` never meet, nor do `a(x, 0)` and `a(x, 1)`. */
function byResidues(reads: readonly Read[], volume: number): number {
  const byStrides = new Map<string, Map<string, number>>();
  for (const read of reads) {
    const classes = read.call.args.map(residueOf);
    const most = getOrInsert(byStrides, `${classes.map(({ stride }) => stride)}`, () => new Map<string, number>());
    const residues = `${classes.map(({ residue }) => residue)}`;
    most.set(residues, Math.max(most.get(residues) ?? 0, elementsOf(read, volume)));
  }
  return largest([...byStrides.values()].map((most) => sumOf([...most.values()])));
}

/** Reads that differ in one index alone, as a butterfly's do, reach the union of that index's values. */
function byUnions(reads: readonly Read[]): number {
  const unionAlong = (first: Read, group: readonly Read[], dim: number): number => {
    const { call, loops } = first;
    const rest = call.args.toSpliced(dim, 1);
    const alike = group.filter((read) => read.call.args.every((index, at) => at === dim || index === call.args[at]));
    const indices = alike.map((read) => read.call.args[dim]);
    const names = indices.flatMap((index) => [...freeVariables(index)]);
    if (alike[0] !== first || alike.length < 2) return 0;
    if (rest.some((index) => names.some((name) => freeVariables(index).has(name)))) return 0;
    const values = new Set(indices.flatMap((index) => [...(loops.valuesOf(index) ?? [])]));
    return Math.min(...alike.map(({ share }) => share)) * values.size * loops.count(rest, freeVariables(call));
  };
  return largest(
    [...groupBy(reads, ({ loops }) => loops).values()].flatMap((group) =>
      group.flatMap((read) => read.call.args.map((_, dim) => unionAlong(read, group, dim))),
    ),
  );
}
