/** A pipeline in which each Func carries its region and its schedule, so that passes can add and rename Funcs. */

import { groupBy } from '../support/collections.js';
import { present } from '../support/invariant.js';
import { intervalOf } from './dimensions.js';
import { defaultStages } from './directives.js';
import { type Expr, variable } from './expr.js';
import { sourcesOfCarried } from './iterations.js';
import {
  type Box,
  type Func,
  funcExprs,
  type Interval,
  isPureDimension,
  type Pipeline,
  type Regions,
  type Update,
} from './pipeline.js';
import { firstDirective, type Placement, type Schedule, type StageSchedule } from './schedule.js';
import { callsIn, reductionsIn } from './traverse.js';
import { unmetered } from './work-limit.js';

/** What every back end starts from. */
export interface CheckedProgram {
  readonly pipeline: Pipeline;
  readonly schedule: Schedule;
  readonly regions: Regions;
}

export interface ScheduledStage extends StageSchedule {
  /** The Funcs that are computed inside its loops. */
  readonly nested: readonly { readonly func: string; readonly loop: string }[];
}

export interface ScheduledFunc extends Func {
  readonly region: Box;
  readonly placement?: Placement;
  /** The pure definition, then each update; none where the loops are the target's to choose. */
  readonly stages: readonly (ScheduledStage | undefined)[];
  /** The user's Func that it is, or is a part of. */
  readonly origin: string;
  /** The Funcs whose arithmetic has been inlined into it. */
  readonly inlined?: readonly string[];
  /** Once States have their storage: the counter of the innermost loop that it runs in. */
  readonly loop?: string;
  /** Its updates set every element before it is read, so a target may leave out its pure definition. */
  readonly needsNoStart?: boolean;
}

export interface ScheduledPipeline extends Pipeline {
  readonly funcs: readonly ScheduledFunc[];
}

export const isOnHost = ({ placement }: { readonly placement?: Placement }): boolean => placement?.kind === 'host';

export const hostFuncs = (schedule: Schedule): Set<string> =>
  new Set(schedule.filter(isOnHost).map(({ func }) => func));

export function attachSchedule({ pipeline, schedule, regions }: CheckedProgram): ScheduledPipeline {
  const entries = new Map(schedule.map((entry) => [entry.func, entry]));
  const nestedIn = groupBy(
    schedule.flatMap(({ func, placement: at }) => (at?.kind === 'at' ? { func, at } : [])),
    ({ at }) => at.func,
  );
  const funcs = pipeline.funcs.map((func): ScheduledFunc => {
    const entry = entries.get(func.name);
    const stages = (entry?.stages ?? defaultStages(func)).map((stage, index) => {
      const nested = (nestedIn.get(func.name) ?? []).flatMap(({ func: producer, at }) =>
        at.levels.flatMap(({ stage, loop }) => (stage === index ? { func: producer, loop } : [])),
      );
      return firstDirective(stage) || nested.length > 0 ? { ...stage, nested } : undefined;
    });
    const region = present(regions.get(func.name), `the region of ${func.name}`);
    return { ...func, region, placement: entry?.placement, stages, origin: func.name };
  });
  return { ...pipeline, funcs };
}

/** The pure definition as an update with no domain, then the updates. */
export function definitionsOf(func: Func): Update[] {
  const { span } = func;
  const args = func.vars.map((name) => variable(name, span));
  return [{ args, value: func.value, domain: { vars: [], where: [] }, span }, ...func.updates];
}

export function mapFuncExprs<F extends Func>(func: F, change: (expr: Expr) => Expr): F {
  return { ...func, value: change(func.value), updates: func.updates.map((update) => mapUpdateExprs(update, change)) };
}

export function mapUpdateExprs(update: Update, change: (expr: Expr) => Expr): Update {
  const domain = { ...update.domain, where: update.domain.where.map(change) };
  return { ...update, args: update.args.map(change), value: change(update.value), domain };
}

export const pureDimensions = (func: Func, update: Update): number[] =>
  func.vars.flatMap((_, dim) => (isPureDimension(func, update, dim) ? [dim] : []));

/** The dimensions that are pure in every update. */
export const alwaysPureDimensions = (func: Func): number[] =>
  func.vars.flatMap((_, dim) => (func.updates.every((update) => isPureDimension(func, update, dim)) ? [dim] : []));

/** The range of every variable in a Func's definitions. */
export function variableRanges(func: Func & { readonly region: Box }): Map<string, Interval> {
  const ranges = new Map(func.vars.map((name, dim) => [name, func.region[dim]]));
  const domains = [...func.updates.map((update) => update.domain), ...reductionsIn(funcExprs(func))];
  for (const rvar of domains.flatMap(({ vars }) => vars)) ranges.set(rvar.name, intervalOf(rvar));
  return ranges;
}

const callees = new WeakMap<Func, ReadonlySet<string>>();

export function calleesOf(func: Func): ReadonlySet<string> {
  let names = callees.get(func);
  // Unmetered, or the count of steps would depend on what earlier compilations left in the cache.
  names ??= new Set(unmetered(() => callsIn(funcExprs(func))).flatMap(({ name }) => (name === func.name ? [] : name)));
  callees.set(func, names);
  return names;
}

/** Drops the Funcs, States and loops that feed no Output. */
export function withoutUnusedFuncs<P extends Pipeline>(pipeline: P): P {
  const used = new Set(pipeline.outputs.map((output) => output.name));
  const byName = new Map(pipeline.funcs.map((func) => [func.name, func]));
  const carried = sourcesOfCarried(pipeline);
  for (const name of used) {
    const func = byName.get(name);
    for (const source of func ? calleesOf(func) : (carried.get(name) ?? [])) used.add(source);
  }
  const funcs = pipeline.funcs.filter((func) => used.has(func.name));
  if (!pipeline.iterations) return { ...pipeline, funcs };
  const iterations = pipeline.iterations.flatMap((iteration) => {
    const states = iteration.states.filter(({ current, final }) => used.has(current) || used.has(final));
    return states.length > 0 ? { ...iteration, states } : [];
  });
  return { ...pipeline, funcs, iterations };
}
