/** How a nest's parallel variables are cut into vectors, unrolled copies, loop trips and lanes. */
import { pointsIn } from '../../../ir/dimensions.js';
import type { Call, RVar } from '../../../ir/expr.js';
import { linearForm } from '../../../ir/linear.js';
import type { LoopKind } from '../../../ir/schedule.js';
import { REQUEST_BYTES, SLICES, VECTOR_LENGTH } from '../../../isa/amc/instructions.js';
import { type AmcMachine, QUADRANTS } from '../../../isa/amc/machine.js';
import { ScheduleConstraints } from '../../../passes/analysis/schedule-constraints.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { minBy } from '../../../support/collections.js';
import { productOf, shareOut, upTo } from '../../../support/integers.js';
import { bytesOf } from '../../../support/scalar-type.js';
import { decidersOf } from '../dynamic/trips.js';
import { cyclesOf, reads } from '../sizes.js';
import { defaultCopies } from './copies.js';
import { dynamicDomainsOf, type Nest, rootsOf } from './nests.js';

/** A tile is `length × copies` points. The last tile moves back to end with the variable. */
export interface Cut {
  readonly dim: RVar;
  readonly length: number;
  readonly copies: number;
  readonly trips: number;
  readonly lanes: number;
}

/** Innermost loop first. At most one has a `length` above 1. */
export type Tiling = readonly Cut[];

export const lanesOf = (tiling: Tiling): number => productOf(tiling.map(({ lanes }) => lanes));

export interface TilingContext {
  readonly machine: AmcMachine;
  readonly exprs: Simplifier;
  /** The dimension that is contiguous in memory, once that is settled. */
  readonly innermostOf: (array: string) => number | undefined;
  /** The most points that one trip may unroll. */
  readonly maxCopies: number;
}

/** Cycles that a vector's start costs beside its elements. */
const VECTOR_START = 6;
/** About how much slower lanes run on memory outside their quadrant. */
const FAR_MEMORY = 1.25;
/** What the loads that a trip's copies share cost, in the time of one copy. */
const SHARED_LOADS = 1;
/** These only break ties: against each doubling of the lanes on the inner loop, and for the host's order of arrays. */
const INNER_LANES = 0.01;
const FIRST_VARIABLE = 0.9;

export function tileNest(nest: Nest, context: TilingContext): Tiling {
  const dims = nest.parallel;
  if (dims.length === 0) return [];
  const constraints = new ScheduleConstraints(nest.schedule, dims);
  const asked = (dim: RVar, kind: LoopKind): number | undefined => {
    const factor = constraints.factorOf(kind, [dim]);
    return factor && Math.min(factor, dim.extent);
  };
  const vector = dims.find((dim) => asked(dim, 'vector')) ?? minBy(dims, (dim) => vectorCost(nest, dim, context));
  const width = asked(vector, 'vector');
  // Points that share a dynamic loop all take the trips of the longest, so those that differ fill the lanes first.
  const deciders = dynamicDomainsOf(nest).flatMap(decidersOf);
  const uneven = dims.filter((dim) => deciders.some((decider) => reads(decider, dim)));
  const share = uneven.includes(vector) ? evenLength(pointsIn(uneven) / context.machine.lanes) : Infinity;
  const length = width ? Math.min(width, VECTOR_LENGTH) : Math.min(lengthFor(vector), share);
  const lengthOf = (dim: RVar): number => (dim === vector ? length : 1);

  const askedCopies = dims.map(
    (dim) => (asked(dim, 'unrolled') ?? 1) * (dim === vector ? Math.floor((width ?? length) / length) : 1),
  );
  const isScheduled = constraints.marked('unrolled').length > 0 || productOf(askedCopies) > 1;
  const limited = (wanted: readonly number[]): number[] => {
    let room = context.maxCopies;
    return wanted.map((count, at) => {
      const allowed = Math.max(1, Math.min(count, room, Math.floor(dims[at].extent / lengthOf(dims[at]))));
      room = Math.floor(room / allowed);
      return allowed;
    });
  };
  const unrollings = isScheduled
    ? [askedCopies]
    : defaultCopies(nest, vector, length, uneven, context.machine, context.exprs);

  const depthOf = (dim: RVar): number => constraints.depthOf([dim]) ?? Number(dim !== vector);
  const tilings = unrollings.map(limited).flatMap((copies) => {
    const tiles = dims
      .map((dim, at) => ({
        dim,
        length: lengthOf(dim),
        copies: copies[at],
        steps: Math.ceil(dim.extent / (lengthOf(dim) * copies[at])),
      }))
      .sort((a, b) => depthOf(a.dim) - depthOf(b.dim));
    const claims = tiles.map(({ dim, steps }) => (constraints.allows('parallel', [dim]) ? steps : 1));
    return shareOut(claims, context.machine.lanes).map((lanes) =>
      tiles.map(({ steps, ...tile }, at): Cut => {
        const trips = Math.ceil(steps / lanes[at]);
        return { ...tile, trips, lanes: Math.ceil(steps / trips) };
      }),
    );
  });
  return minBy(tilings, tilingCost);
}

/** In no unit: it only ranks the tilings of one nest. */
function tilingCost(tiling: Tiling): number {
  // Lanes on outer loops leave the inner one long, and each quadrant a contiguous part.
  const hasAffinity = (tiling.findLast(({ lanes }) => lanes > 1)?.lanes ?? QUADRANTS) >= QUADRANTS;
  const trips = productOf(tiling.map(({ trips }) => trips));
  // The slices take the copies side by side.
  const aTrip = Math.ceil(productOf(tiling.map(({ copies }) => copies)) / SLICES) + SHARED_LOADS;
  return trips * aTrip * (1 + INNER_LANES * Math.log2(tiling[0].lanes)) * (hasAffinity ? 1 : FAR_MEMORY);
}

/** So many points as vectors of one length. */
const evenLength = (points: number): number => Math.ceil(points / Math.ceil(points / VECTOR_LENGTH));

const LONG_EXTENT = 8 * VECTOR_LENGTH;

/** A long variable keeps whole vectors, which stay aligned; a short one is cut evenly. */
const lengthFor = ({ extent }: RVar): number => (extent >= LONG_EXTENT ? VECTOR_LENGTH : evenLength(extent));

/** Cycles for a point, with vectors along `dim`. */
function vectorCost(nest: Nest, dim: RVar, { innermostOf }: TilingContext): number {
  const length = lengthFor(dim);
  const requests = ({ name, type, args }: Pick<Call, 'name' | 'type' | 'args'>): number => {
    const moved = upTo(args.length).filter((at) => reads(args[at], dim));
    if (moved.length === 0) return 1 / length;
    const terms = linearForm(args[moved[0]]).terms.filter(({ atom }) => reads(atom, dim));
    const isUnit = moved.length === 1 && terms.every(({ atom, factor }) => atom.kind === 'var' && factor === 1);
    return isUnit && (innermostOf(name) ?? moved[0]) === moved[0] ? bytesOf(type) / REQUEST_BYTES : 1;
  };
  const stored = requests({ name: nest.array, type: nest.value.type, args: nest.index });
  const cycles = stored + cyclesOf(rootsOf(nest), (read) => requests(read as Call));
  return cycles * (1 + VECTOR_START / length) * (dim === nest.parallel[0] ? FIRST_VARIABLE : 1);
}
