/** Chooses a stage's tiling: the one whose commands take the least time. */

import type { Expr } from '../../../ir/expr.js';
import type { Regions } from '../../../ir/pipeline.js';
import { callsIn, findNodes, freeVariables, readsData } from '../../../ir/traverse.js';
import { COST, spend, type Task, workOn } from '../../../ir/work-limit.js';
import { LANES } from '../../../isa/hbm-pim/instructions.js';
import { dataAddresses, type HbmPimMachine } from '../../../isa/hbm-pim/machine.js';
import type { Ordering } from '../../../isa/hbm-pim/program.js';
import { elementsOf, firstOverlap, nonAffinePart, type Read, readOf } from '../../../passes/analysis/affine-access.js';
import { ScheduleConstraints } from '../../../passes/analysis/schedule-constraints.js';
import {
  type Axis,
  axesOf,
  moves,
  partialsOf,
  type Tiling,
  type TilingSpace,
  tilingsOf,
} from '../../../passes/tiling/search.js';
import { groupBy, minBy } from '../../../support/collections.js';
import { refuse } from '../../../support/diagnostic.js';
import { productOf, sumOf } from '../../../support/integers.js';
import { present } from '../../../support/invariant.js';
import { Generator } from '../code/generate.js';
import { isInBank, type PointCode, pointCodesOf, type Reads, usesGrfB } from '../code/point-code.js';
import { flattened, type Work } from '../code/work.js';
import { refuseOnDevice } from '../refusal.js';
import { type DeviceStage, valuesOf } from '../stages/stages.js';
import { burstLimitsOf } from './burst-limits.js';
import { estimateCycles } from './estimate.js';
import { type FreeFrom, Storage } from './storage.js';

export interface Target {
  readonly machine: HbmPimMachine;
  readonly ordering: Ordering;
}

export interface StagePlan {
  readonly stage: DeviceStage;
  readonly reads: Reads;
  readonly code: PointCode;
  readonly tiling: Tiling;
  readonly storage: Storage;
  readonly generated: Generator;
}

/** How many channels hold each element of an operand. */
export const copiesOf = (read: Read, tiling: Tiling): number =>
  productOf(tiling.map(({ axis, workers }) => (moves(read, axis) ? 1 : workers)));

const TILING: Task = {
  doing: 'choosing a tiling for',
  help: 'name its axes with `vectorize` and `parallel`, or move a part of it to a Func with `compute_root()`',
};

/** A stage's reads and axes, and those of the axes that may lie across the lanes. It refuses one that has none. */
export function laneChoicesOf(stage: DeviceStage, regions: Regions) {
  const dims = [...stage.dims, ...(stage.summed ?? [])];
  const calls = callsIn(valuesOf(stage.results));
  for (const { args } of calls) args.forEach(checkAffine);
  const all = calls.map((call) => readOf(call, dims, present(regions.get(call.name), call.name)));
  const reads: Reads = new Map(all.map((read) => [read.call, read]));
  const long = dims.filter(({ extent }) => extent > 1);
  const constraints = new ScheduleConstraints(stage.loops, long);
  const axes = axesOf(stage, all, constraints);

  const allowed = axes.filter((axis) => constraints.allows('vector', axis.dims));
  // Scalars are sent, so a choice that leaves nothing in the banks would only make the host do the streaming.
  const useful = allowed.filter((axis) => all.some((read) => moves(read, axis)));
  const choices = useful.length > 0 ? useful : allowed;
  const overlapOf = (axis: Axis) => firstOverlap(all.filter((read) => isInBank(read, axis)));
  const laneAxes = choices.filter((axis) => !overlapOf(axis));
  if (laneAxes.length === 0) {
    const { array, call } = present(overlapOf(choices[0]), 'an overlap');
    const cause = `several lanes would need one element of \`${array}\`, and there is no path between lanes`;
    const [directive] = constraints.marked('vector');
    if (!directive) refuseOnDevice(cause, call.span, undefined, { mayComeOfInlining: true });
    // If it runs with no directive, that is the mistake.
    laneChoicesOf({ ...stage, loops: undefined }, regions);
    refuse(`hbm-pim cannot run this: ${cause}`, {
      span: call.span,
      notes: [{ message: 'this directive chooses the lanes', span: directive.span }],
      help: 'vectorise another variable, or none',
    });
  }
  return { reads, constraints, axes, laneAxes };
}

export function planStage(stage: DeviceStage, regions: Regions, target: Target, free: FreeFrom): StagePlan {
  workOn(TILING, stage);
  const { machine } = target;
  const { reads, constraints, axes, laneAxes } = laneChoicesOf(stage, regions);
  const codes = laneAxes.flatMap((laneAxis) =>
    pointCodesOf(stage, reads, laneAxis, machine).map((code) => ({ laneAxis, code })),
  );
  const isFenced = target.ordering === 'fence';
  const planOf = (code: PointCode, tiling: Tiling, defersStore: boolean): StagePlan => {
    spend(COST.keptInstruction * (1 + code.actions.length));
    const storage = new Storage(code, reads, tiling, machine, free, { isFenced, defersStore });
    const generated = new Generator(stage, reads, code, tiling, storage, machine);
    spend(COST.keptNode * flattened(generated.works).filter(isUnaligned).length);
    return { stage, reads, code, tiling, storage, generated };
  };
  const plans = codes.flatMap(({ laneAxis, code }) => {
    const space = tilingSpaceOf(axes, laneAxis, code, reads, machine, constraints);
    const tilings = burstLimitsOf(code, space, machine).flatMap((limits) =>
      tilingsOf({ ...space, ...limits }, constraints),
    );
    return withoutRepeats(tilings).map((tiling) => planOf(code, tiling, false));
  });
  const reachOf = ({ storage }: StagePlan): number => Math.max(storage.free.even, storage.free.odd);
  const fits = (plan: StagePlan): boolean => reachOf(plan) <= dataAddresses(machine);
  const fitting = plans.filter(fits);
  if (fitting.length === 0) {
    const rows = (addresses: number): string => Math.ceil(addresses / machine.dram.columns).toLocaleString('en');
    const needed = rows(reachOf(minBy(plans, reachOf)));
    refuse(`\`${stage.name}\` needs ${needed} rows of a bank, which has ${rows(dataAddresses(machine))} for data`, {
      span: stage.span,
      help: 'use smaller arrays, or raise `channels` or `dram.rows` with `--set`',
    });
  }
  const best = minBy(fitting, (plan) => costOf(plan, target));
  if (!machine.sharedRow || stage.summed) return best;
  return minBy([best, planOf(best.code, best.tiling, true)].filter(fits), (plan) => cyclesOf(plan, target));
}

function checkAffine(index: Expr): void {
  const part = nonAffinePart(index);
  if (!part) return;
  if (!readsData(part) && findNodes([part], (expr) => expr.kind === 'param').length > 0) {
    const fix = 'take the slice in a Func of its own, on the host';
    refuseOnDevice(
      "a kernel's addresses are fixed, so no index can follow a Param or a loop's counter",
      index.span,
      fix,
    );
  }
  const cause = readsData(part) ? 'an index that depends on data is a gather' : 'this index is not linear';
  refuseOnDevice(`${cause}, and all lanes read at one address`, index.span);
}

const isUnaligned = (work: Work): boolean => work.kind === 'burst' && !work.instruction.aligned;

function withoutRepeats(tilings: readonly Tiling[]): Tiling[] {
  const keyOf = (tiling: Tiling): string =>
    tiling.map(({ batch, ways, workers, trips }) => [batch, ways, workers, trips]).join();
  return [...groupBy(tilings, keyOf).values()].map(([first]) => first);
}

/** The limits on the partial sums that the host adds up: for each output, in all, and the terms of each. */
const PARTIALS = { always: 16, inAll: 8192, fewestTerms: 16 };

/** Less than any depth that a schedule gives. */
const INNERMOST = -2;

/** A trip has a batch in each of GRF_A and GRF_B, or one for each accumulator of a MAC. */
function tilingSpaceOf(
  axes: readonly Axis[],
  laneAxis: Axis,
  code: PointCode,
  reads: Reads,
  machine: HbmPimMachine,
  constraints: ScheduleConstraints,
): TilingSpace {
  // Loops that change a scalar go outside, so that it is sent less often.
  const changesScalar = (axis: Axis): boolean =>
    [...reads.values()].some((read) => !isInBank(read, laneAxis) && moves(read, axis));
  const depthOf = (axis: Axis): number =>
    axis.isSummed ? INNERMOST : (constraints.depthOf(axis.dims) ?? Number(changesScalar(axis)));
  const ordered = axes.toSorted((a, b) => depthOf(a) - depthOf(b));
  const [innermost] = ordered;
  const { units, channels, grfEntries } = machine;
  const common = { axes: ordered, laneAxis, lanes: LANES * units, workers: channels, maxBatch: grfEntries };
  if (!innermost.isSummed) {
    const batchAxes = axes.filter((axis) => constraints.allows('unrolled', axis.dims));
    return { ...common, batchAxes, wayAxes: usesGrfB(code) ? [] : [laneAxis], maxWays: 2, maxPartials: 1 };
  }
  const { mac } = code;
  const sharesFactor = (axis: Axis): boolean =>
    !!mac?.weights.read &&
    !axis.isSummed &&
    moves(present(reads.get(mac.weights.read), 'the weights'), axis) &&
    !axis.dims.some(({ name }) => freeVariables(mac.shared).has(name));
  const outputs = productOf(ordered.slice(1).map(({ extent }) => extent));
  const affordable = Math.max(PARTIALS.always, PARTIALS.inAll / outputs);
  const maxPartials = Math.max(1, Math.floor(Math.min(affordable, innermost.extent / PARTIALS.fewestTerms)));
  return { ...common, batchAxes: [innermost], wayAxes: axes.filter(sharesFactor), maxWays: grfEntries, maxPartials };
}

/** What each doubling of the host's work may cost in device time. */
const PRICE = { ofPartials: 0.005, ofCopies: 0.03 };

export const cyclesOf = ({ generated }: StagePlan, { machine, ordering }: Target): number =>
  estimateCycles(generated.works, machine, ordering === 'fence' ? machine.pipe.latency : 0);

function costOf(plan: StagePlan, target: Target): number {
  const { tiling, reads } = plan;
  const all = [...reads.values()];
  const placed = sumOf(all.map((read) => elementsOf(read) * copiesOf(read, tiling)));
  const copies = (placed + 1) / (sumOf(all.map(elementsOf)) + 1);
  const hostShare = PRICE.ofPartials * Math.log2(partialsOf(tiling)) + PRICE.ofCopies * Math.log2(copies);
  return cyclesOf(plan, target) * (1 + hostShare);
}
