/** What the host does around a stage's kernel. */
import { call, type Reduce, type RVar, variable } from '../../../ir/expr.js';
import { writtenArrayName } from '../../../ir/iterations.js';
import type { Func, Pipeline } from '../../../ir/pipeline.js';
import type { Layout, Step } from '../../../isa/hbm-pim/manifest.js';
import type { Parity } from '../../../isa/hbm-pim/program.js';
import { type Access, denseAccess } from '../../../passes/analysis/affine-access.js';
import { partialsOf, type Spread, type Tiling } from '../../../passes/tiling/search.js';
import { present } from '../../../support/invariant.js';
import { slotsOf } from '../code/point-code.js';
import type { Slot } from '../code/select.js';
import { copiesOf, type StagePlan } from '../plan/plan.js';
import { type Allocation, parityOf } from '../plan/storage.js';
import type { Result } from '../stages/stages.js';
import { layoutOf } from './layouts.js';

function partsOf(access: Access, tiling: Tiling, allocation: Allocation): { layout: Layout; parity: Parity }[] {
  if (!allocation.straddles) return [{ layout: layoutOf(access, tiling, allocation), parity: allocation.parity }];
  return [0, 1].map((from) => ({
    layout: layoutOf(access, tiling, allocation, { ways: { from, count: 1 } }),
    parity: parityOf(allocation, from),
  }));
}

/** `states` are those that the kernel itself keeps up to date. */
export function placements({ code, reads, tiling, storage }: StagePlan): { operands: Step[]; states: Step[] } {
  const place = (slot: Slot): Step[] => {
    const read = slot.read && reads.get(slot.read);
    const allocation = storage.allocationOf(slot);
    return read ? partsOf(read, tiling, allocation).map((part) => ({ kind: 'place', ...part })) : [];
  };
  const operands = slotsOf(code).flatMap((slot) => (slot.result ? [] : place(slot)));
  const states = slotsOf(code).flatMap((slot) => (slot.result ? place(slot) : []));
  const weights = code.mac?.weights;
  const read = weights?.read && reads.get(weights.read);
  if (!weights || !read) return { operands, states };
  const allocation = storage.allocationOf(weights);
  for (const part of storage.weightParts)
    operands.push({ kind: 'place', layout: layoutOf(read, tiling, allocation, part), parity: part.parity });
  return { operands, states };
}

/** The host's work on a stage's operands, beyond placing each input once. */
export function notesOn({ stage, reads, code, tiling }: StagePlan, pipeline: Pipeline): Step[] {
  const placed = [...slotsOf(code), code.mac?.weights].map((slot) => slot?.read);
  const works = [...reads.values()].flatMap((read) => {
    const array = writtenArrayName(pipeline, read.array);
    if (stage.results.some(({ replaces }) => replaces === read.call)) return [];
    const copies = placed.includes(read.call) ? copiesOf(read, tiling) : 1;
    return [
      ...(pipeline.inputs.some(({ name }) => name === read.array) ? [] : [`send ${array} on to ${stage.name}`]),
      ...(copies > 1 ? [`place ${array} in ${copies} channels for ${stage.name}`] : []),
    ];
  });
  return [...new Set(works)].map((work) => ({ kind: 'note', work }));
}

/** Reads an element-wise result into the host's array of this name. */
export function collectResult({ stage, code, tiling, storage }: StagePlan, result: Result, array: string): Step[] {
  const slot = slotsOf(code).find((candidate) => candidate.result === result);
  const allocation = storage.allocationOf(present(slot, `the slot of ${result.name}`));
  const extents = stage.dims.map(({ extent }) => extent);
  const parts = partsOf(denseAccess(array, stage.dims), tiling, allocation);
  return parts.map((part) => ({ kind: 'collect', ...part, extents }));
}

/** The dimensions of a sum's partial results. With one for each output, they are the sum's own. */
export function partialDims({ stage, tiling }: StagePlan): readonly RVar[] {
  const extent = partialsOf(tiling);
  return extent > 1 ? [{ name: '.partial', min: 0, extent }, ...stage.dims] : stage.dims;
}

export function collectPartials(plan: StagePlan, array: string): Step[] {
  const dims = partialDims(plan);
  return plan.generated.snapshots.map(({ allocation, partials }): Step => {
    const axis = { dims: dims.slice(0, dims.length - plan.stage.dims.length), extent: partials, isSummed: true };
    const tiling = plan.tiling.map((spread): Spread => (spread.axis.isSummed ? { ...spread, axis } : spread));
    const layout = layoutOf(denseAccess(array, dims), tiling, allocation);
    return { kind: 'collect', layout, parity: allocation.parity, extents: dims.map(({ extent }) => extent) };
  });
}

/** The Func by which the host adds up the partial sums in `array`. */
export function finalSum(plan: StagePlan, array: string): Func {
  const { name, dims, span } = plan.stage;
  const all = partialDims(plan);
  const index = all.map((dim) => variable(dim.name, span));
  const term = call(array, 'f16', index, span);
  const value: Reduce = { kind: 'reduce', op: 'add', type: 'f16', vars: [all[0]], args: [term], span };
  return { name, type: 'f16', vars: dims.map((dim) => dim.name), value, updates: [], span };
}
