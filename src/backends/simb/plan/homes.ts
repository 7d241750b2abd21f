/** Sizes the storage of each array and each window, and lists the exchanges that fill them. */
import type { Call } from '../../../ir/expr.js';
import { linearForm } from '../../../ir/linear.js';
import { storesIn } from '../../../ir/loop.js';
import type { Box, Interval } from '../../../ir/pipeline.js';
import { LANES, VECTOR_BYTES } from '../../../isa/simb/instructions.js';
import { contains, hull } from '../../../passes/analysis/ranges.js';
import { modulo, sumOf, upTo } from '../../../support/integers.js';
import { present } from '../../../support/invariant.js';
import type { Span } from '../../../support/span.js';
import type { Exchange } from '../exchange/transfers.js';
import type { Nest, Planning } from '../nest/context.js';
import { readsIn } from '../nest/reads.js';
import { AXES, packedDimension, siteOf, type Tiling, tileSpan, unitsOf } from './grid.js';
import { makeStorage, type Pitch, type Storage, samePitch } from './storage.js';
import type { Fold } from './views.js';
import { homePitch, type Want, type Window } from './windows.js';
import { variablesIfOnlyTiled } from './wishes.js';

/** What a storage holds along one grid axis. */
interface Side extends Pitch, Interval {
  readonly wants: readonly Want[];
  readonly fold: Fold | undefined;
  /** The array's own tiles lie in it. */
  readonly holdsOwn: boolean;
}

/** An array's own tiles, with the halos of the windows that can share their storage. */
export class Home {
  readonly tiling: Tiling;
  readonly region: Box;
  storage: Storage;
  readonly windows = new Set<Window>();
  private readonly sides: Side[];

  constructor(
    private readonly planning: Planning,
    readonly name: string,
    private readonly span: Span | undefined,
    windows: readonly Window[],
  ) {
    this.tiling = present(planning.layouts.arrays.get(name), name);
    this.region = planning.arrays.regionOf(name);
    this.sides = AXES.map((axis) => this.ownSide(axis));
    for (const window of windows) {
      const sides = AXES.map((axis) => this.widen(this.sides[axis], window, axis));
      if (!sides.every((side) => side !== undefined)) continue;
      this.sides = sides;
      this.windows.add(window);
    }
    this.storage = this.storageFor(name, this.sides);
  }

  /** Fills the halos and the padding, once the array is complete. */
  fills(): Exchange[] {
    if (this.windows.size === 0 || this.tiling.replicated) return [];
    const own = AXES.map((axis) => this.ownSide(axis));
    return [
      this.exchange(0, this.storage, this.storage, this.sides[0], own[1], true),
      this.exchange(1, this.storage, this.storage, this.sides[1], this.sides[0], true),
    ];
  }

  /** A storage of its own for a window, and the exchanges that fill it. */
  copyFor(window: Window, name: string): { storage: Storage; exchanges: Exchange[] } {
    const own = AXES.map((axis) => this.ownSide(axis));
    const sides = AXES.map(
      (axis) =>
        this.widen(own[axis], window, axis) ?? {
          ...window.axes[axis],
          fold: this.foldOf(window, axis),
          holdsOwn: false,
        },
    );
    const storage = this.storageFor(name, sides);
    // The second pass works in place if it only adds a halo.
    const [first, second] = sides[0].holdsOwn && !sides[1].holdsOwn ? [1, 0] : [0, 1];
    const halfway = sides[second].holdsOwn
      ? storage
      : this.storageFor(`${name}.halfway`, sides.with(second, own[second]));
    const exchanges = [
      this.exchange(first, this.storage, halfway, sides[first], own[second], false),
      this.exchange(second, halfway, storage, sides[second], sides[first], halfway === storage),
    ];
    return { storage, exchanges };
  }

  private ownSide(axis: number): Side {
    return {
      ...homePitch(this.tiling, axis),
      ...tileSpan(this.tiling, axis, this.region),
      wants: [],
      fold: undefined,
      holdsOwn: true,
    };
  }

  private foldOf({ view }: Window, axis: number): Fold | undefined {
    return view.folds[this.tiling.axes[axis].dim];
  }

  /** One slot cannot hold an element both as it is and as two boundary conditions have it. */
  private widen(side: Side, window: Window, axis: number): Side | undefined {
    const fold = this.foldOf(window, axis);
    const { inStep, wants } = window.axes[axis];
    const clashes =
      fold &&
      ((side.fold && JSON.stringify(side.fold) !== JSON.stringify(fold)) ||
        !contains(fold, this.region[this.tiling.axes[axis].dim]));
    if (!inStep || clashes) return undefined;
    return { ...side, ...hull(side, window.axes[axis]), wants: [...side.wants, ...wants], fold: side.fold ?? fold };
  }

  private storageFor(name: string, sides: readonly Side[]): Storage {
    const { axes } = this.tiling;
    const packed = packedDimension(this.tiling);
    const box = this.region.map((whole, dim) => {
      const axis = axes.findIndex((along) => along.dim === dim);
      if (axis < 0) return whole;
      const { min, max } = sides[axis];
      return { min: dim === packed ? min - modulo(min - axes[axis].origin, LANES) : min, max };
    });
    return makeStorage({
      name,
      span: this.span,
      space: 'bank',
      box,
      order: this.planning.orderOf(this.name),
      packed,
      axes: sides.map(({ slope, divisor, rounds }, axis) => ({ slope, divisor, rounds, dim: axes[axis].dim })),
      alignRows: true,
    });
  }

  /** A pass along `axis`, over all that `across` holds of the other. */
  private exchange(axis: number, from: Storage, to: Storage, side: Side, across: Side, inPlace: boolean): Exchange {
    const { tiling, region } = this;
    const other = 1 - axis;
    const wanting = across.wants.flatMap(({ positions }) =>
      positions.map((position) => siteOf(tiling.grid.axes[other], across.rounds, position).unit),
    );
    const box = region.map((whole, dim) => (dim === tiling.axes[other].dim ? across : whole));
    const otherUnits = across.wants.length > 0 ? new Set(wanting) : unitsOf(tiling, other);
    return { tiling, region, axis, from, to, inPlace, wants: side.wants, fold: side.fold, box, otherUnits };
  }
}

/**
 * Lets a Func overwrite a producer that it is the last to read. Each point goes where the first element that it reads
 * was, which no later point needs. Loads and stores then share DRAM rows and address registers.
 */
export function overlay(nest: Nest, home: Home, producer: Home, calls: ReadonlySet<Call>): Storage | undefined {
  const [own, under] = [home.storage, producer.storage];
  const sameAxes = own.axes.every((axis, i) => axis.dim === under.axes[i].dim && samePitch(axis, under.axes[i]));
  const isAlike = home.tiling.grid === producer.tiling.grid && !home.tiling.replicated === !producer.tiling.replicated;
  if (!isAlike || !sameAxes || own.dims.length !== under.dims.length || nest.func.partial || nest.scratch.size > 0)
    return undefined;
  const roomIn = (stride: number): number =>
    Math.min(under.axes[0].roundStride, ...under.dims.map((dim) => dim.stride).filter((other) => other > stride)) /
    stride;
  const distinct = new Set(under.dims.map(({ stride }) => stride)).size === under.dims.length;
  if (!distinct || own.dims.some(({ extent }, dim) => extent > roomIn(under.dims[dim].stride))) return undefined;

  const offsets: number[][] = [];
  for (const store of storesIn(nest.tile)) {
    for (const { call } of readsIn([store])) {
      if (!calls.has(call)) continue;
      const distances = call.args.map((index, dim) =>
        linearForm(nest.planning.exprs.op('sub', index, store.index[dim])),
      );
      if (distances.some(({ terms }) => terms.length > 0)) return undefined;
      offsets.push(distances.map(({ offset }) => offset));
    }
  }
  const least = upTo(own.dims.length).map((dim) => Math.min(...offsets.map((offset) => offset[dim])));
  const isPointwise = offsets.every((offset) => offset.every((distance, dim) => distance === least[dim]));
  // A user's splits and reorderings need not run forwards in every dimension.
  const [stage] = nest.func.stages;
  const runsForwards = !stage || variablesIfOnlyTiled(stage);
  if (offsets.length === 0 || (!isPointwise && (!runsForwards || own.packed >= 0))) return undefined;
  const shifts = own.dims.map(({ start }, dim) => start + least[dim] - under.dims[dim].start);
  if (own.packed >= 0 && shifts[own.packed] % LANES !== 0) return undefined;
  // Rows that start before the producer's would straddle DRAM rows.
  if (shifts.some((shift, dim) => shift < 0 && under.dims[dim].stride <= VECTOR_BYTES)) return undefined;

  const { allocation } = under;
  const offset = under.offset + sumOf(shifts.map((shift, dim) => shift * under.dims[dim].stride));
  allocation.below = Math.min(allocation.below, offset);
  allocation.above = Math.max(allocation.above, offset + under.bytes);
  const dims = own.dims.map((dim, i) => ({ ...dim, stride: under.dims[i].stride }));
  return { ...own, dims, axes: under.axes, bytes: under.bytes, allocation, offset };
}
