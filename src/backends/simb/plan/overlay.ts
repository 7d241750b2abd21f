import type { Call } from '../../../ir/expr.js';
import { linearForm } from '../../../ir/linear.js';
import { storesIn } from '../../../ir/loop.js';
import { isResident } from '../../../ir/pipeline.js';
import { LANES, VECTOR_BYTES } from '../../../isa/simb/instructions.js';
import { sumOf, upTo } from '../../../support/integers.js';
import type { Nest } from '../nest/context.js';
import { readsIn } from '../nest/reads.js';
import { variablesIfOnlyTiled } from './directives.js';
import { type Storage, samePitch } from './storage.js';
import type { TileStorage } from './tile-storage.js';

/**
 * Lets a Func overwrite a producer that it is the last to read. Each point goes where the first element that it reads
 * was, which no later point needs. Loads and stores then share DRAM rows and address registers.
 */
export function overlay(
  nest: Nest,
  tileStorage: TileStorage,
  producer: TileStorage,
  calls: ReadonlySet<Call>,
): Storage | undefined {
  if (isResident(nest.planning, producer.name)) return undefined;
  const [own, under] = [tileStorage.storage, producer.storage];
  const sameAxes = own.axes.every((axis, i) => axis.dim === under.axes[i].dim && samePitch(axis, under.axes[i]));
  const isAlike =
    tileStorage.tiling.grid === producer.tiling.grid && !tileStorage.tiling.replicated === !producer.tiling.replicated;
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
