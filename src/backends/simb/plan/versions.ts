/**
 * Gives a Func a new version wherever its next update needs another layout. An update runs in parallel only along its
 * pure dimensions, unless it is a reduction: then each lane may gather a partial result of its own, over its share of
 * the domain.
 *
 *   f() = 0; f() += a(r)   →   f.partial1() = 0; f.partial1() += a(r) in each lane; f() = 0 + f.partial1(0)
 */

import type { Expr, RVar } from '../../../ir/expr.js';
import { statesOf } from '../../../ir/iterations.js';
import { extentOf, type Update } from '../../../ir/pipeline.js';
import { neutralOf } from '../../../ir/reduce-identity.js';
import { type Reduction, reductionOf } from '../../../ir/reduction.js';
import { rootOf } from '../../../ir/schedule.js';
import {
  calleesOf,
  isOnHost,
  mapUpdateExprs,
  pureDimensions,
  type ScheduledFunc,
  type ScheduledPipeline,
  type ScheduledStage,
} from '../../../ir/scheduled.js';
import { callsIn, readsAnyOf } from '../../../ir/traverse.js';
import { LANES } from '../../../isa/simb/instructions.js';
import { peCount, type SimbMachine } from '../../../isa/simb/machine.js';
import type { ScheduleConstraints } from '../../../passes/analysis/schedule-constraints.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { accumulate } from '../../../passes/funcs/split-reduction.js';
import { groupBy } from '../../../support/collections.js';
import { refuse } from '../../../support/diagnostic.js';
import { productOf } from '../../../support/integers.js';
import { constraintsOf, keepsVectorsWhole } from './directives.js';
import { expectedPoints, outerRVars } from './trips.js';

export interface DeviceFunc extends ScheduledFunc {
  /**
   * It holds partial results. After the dimensions that `vars` names, its array has one for each of these RVars,
   * with an element for each lane that takes a share of it. Its own definitions leave those indices out.
   */
  readonly partial?: { readonly op: Reduction['op']; readonly spread: readonly RVar[] };
}

export interface DevicePipeline extends ScheduledPipeline {
  readonly funcs: readonly DeviceFunc[];
}

/** Combining partial results takes some thousand cycles, which a shorter domain would not win back. */
const SHORTEST_SPREAD = 16;
const MIN_SPREAD_POINTS = 256;
/** Unless its terms are spread already, and have so few results that one PE would gather them all. */
const MAX_RESULTS_IN_ONE_PE = 16;
/** A change of layout has to buy this much parallelism. */
const WORTH_A_COPY = 8;

export function splitVersions(pipeline: ScheduledPipeline, machine: SimbMachine, exprs: Simplifier): DevicePipeline {
  const lanes = peCount(machine) * LANES;
  const initial = new Set(statesOf(pipeline).map((state) => state.initial));
  const reads = groupBy(
    pipeline.funcs.flatMap((func) => [...calleesOf(func)]),
    (name) => name,
  );
  // The host places an Input that one Func reads where that Func wants it.
  const isSpread = (name: string): boolean =>
    reads.get(name)?.length !== 1 || pipeline.inputs.every((input) => input.name !== name);
  const funcs = pipeline.funcs.flatMap((func) => {
    const isOwn = !isOnHost(func) && func.placement?.kind !== 'at';
    const startsState = initial.has(func.name);
    return isOwn && (func.updates.length > 0 || startsState)
      ? versionsOf(func, startsState, { lanes, isSpread }, exprs)
      : [func];
  });
  return { ...pipeline, funcs };
}

interface Spreading {
  readonly lanes: number;
  /** Whether an array is likely to lie over many PEs, whatever its reader does. */
  isSpread(name: string): boolean;
}

function versionsOf(func: ScheduledFunc, startsState: boolean, spreading: Spreading, exprs: Simplifier): DeviceFunc[] {
  const { lanes } = spreading;
  const { name, type, vars, span } = func;
  const own = vars.map((variable) => exprs.variable(variable, span));
  const read = (array: string, extra: readonly Expr[] = []): Expr => exprs.call(array, type, [...own, ...extra], span);
  const readsOf = (version: string) => exprs.callReplacer(name, (old) => ({ ...old, name: version }));
  const parallelism = (dims: readonly number[]): number => {
    const longest = dims.map((dim) => extentOf(func.region[dim])).sort((a, b) => b - a);
    return Math.min(lanes, productOf(longest.slice(0, 2)));
  };

  const done: DeviceFunc[] = [];
  let current: ScheduledFunc = { ...func, updates: [], stages: [func.stages[0]] };
  let free = vars.map((_, dim) => dim);
  /** Ends the current version, and gives its value. */
  const close = (): Expr => {
    if (current.updates.length === 0 && !current.stages[0]) return current.value;
    const version = `${name}.version${done.length + 1}`;
    const updates = current.updates.map((update) => mapUpdateExprs(update, readsOf(version)));
    done.push({ ...current, name: version, updates });
    return read(version);
  };
  const open = (value: Expr): void => {
    current = { ...func, value, updates: [], stages: [undefined], needsNoStart: false };
    free = vars.map((_, dim) => dim);
  };

  func.updates.forEach((update, index) => {
    const stage = func.stages[index + 1];
    const pure = pureDimensions(func, update);
    const reduction = reductionOf(func, update);
    const spread = chooseSpread(func, update, stage, reduction, spreading);
    if (reduction && spread.length > 0) {
      const before = close();
      const partial = `${name}.partial${index + 1}`;
      const { op } = reduction;
      const definitions = accumulate({ name: partial, type, span }, neutralOf(op, type), reduction, update, exprs);
      done.push({ ...func, ...definitions, name: partial, stages: [undefined, stage], partial: { op, spread } });
      const first = spread.map(() => exprs.int(0, span));
      open(exprs.op(op, before, read(partial, first)));
      return;
    }
    const common = free.filter((dim) => pure.includes(dim));
    const loses =
      Math.max(current.updates.length > 0 ? parallelism(free) : 0, parallelism(pure)) >=
      WORTH_A_COPY * parallelism(common);
    if (loses || !agrees(func, [...current.stages, stage], common)) open(close());
    current = { ...current, updates: [...current.updates, update], stages: [...current.stages, stage] };
    free = free.filter((dim) => pure.includes(dim));
  });
  // A State's layout serves its loop, so its first value must ask nothing of it.
  if (startsState && (free.length < vars.length || current.stages.some(Boolean))) open(close());
  return [...done, current];
}

/** Whether one layout, with only `dims` distributed, meets the constraints of all these definitions. */
function agrees(
  func: ScheduledFunc,
  stages: readonly (ScheduledStage | undefined)[],
  dims: readonly number[],
): boolean {
  const asked = stages.map(constraintsOf).filter(({ span }) => span);
  const layouts = new Set(asked.map(({ parallel, vector }) => `${[...parallel].sort()} ${vector}`));
  const allowed = dims.map((dim) => func.vars[dim]);
  const isPossible = ({ parallel, vector }: ScheduleConstraints): boolean =>
    [...parallel.keys()].every((name) => allowed.includes(name)) &&
    (vector === undefined || (allowed.includes(vector) && keepsVectorsWhole(stages, vector)));
  return layouts.size <= 1 && asked.every(isPossible);
}

/** The RVars to distribute over the machine: those that the schedule names, or else those longer than the Vars. */
function chooseSpread(
  func: ScheduledFunc,
  update: Update,
  stage: ScheduledStage | undefined,
  reduction: Reduction | undefined,
  { lanes, isSpread }: Spreading,
): RVar[] {
  const { parallel, vector } = constraintsOf(stage);
  const asked = update.domain.vars.filter(({ name }) => parallel.has(name) || vector === name);
  if (asked.length > 0 && !reduction) {
    const loop = stage?.loops.find(({ id, span }) => span && rootOf(id) === asked[0].name);
    refuse(
      `simb cannot spread \`${loop?.name}\` over its PEs: it is neither an index of \`${func.origin}\` nor summed over`,
      {
        span: loop?.span,
        help: 'leave this loop serial, or write the update with a pure Var in its place',
      },
    );
  }
  if (asked.length > 0 || parallel.size > 0 || vector !== undefined || !reduction) return asked;

  const pure = pureDimensions(func, update).map((dim) => extentOf(func.region[dim]));
  const outer = outerRVars(update.domain.vars);
  const longest = [...pure, ...outer.map((rvar) => rvar.extent)].sort((a, b) => b - a);
  const candidates = outer.filter(({ extent }) => extent >= Math.max(SHORTEST_SPREAD, longest[1] ?? 0));
  const spread = candidates
    .toSorted((a, b) => b.extent - a.extent)
    .slice(0, pure.some((extent) => extent > longest[1]) ? 1 : 2);
  const isParallelEnough = productOf(pure.sort((a, b) => b - a).slice(0, 2)) >= lanes;
  const gathersAll =
    productOf(pure) <= MAX_RESULTS_IN_ONE_PE &&
    callsIn([reduction.term]).some(
      ({ name, args }) =>
        isSpread(name) && args.some((arg) => readsAnyOf(arg, new Set(spread.map((rvar) => rvar.name)))),
    );
  const isShort = expectedPoints(update.domain.vars) < MIN_SPREAD_POINTS && !gathersAll;
  return isParallelEnough || isShort ? [] : update.domain.vars.filter((rvar) => spread.includes(rvar));
}
