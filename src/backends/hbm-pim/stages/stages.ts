/**
 * Cuts a pipeline into stages: element-wise ones, sums, and those on the host. The rest is inlined.
 *
 *   f(j) = relu(sum(w(r, j) * a(r)))   →   stage f.sum(j) += w(r, j) * a(r); stage f(j) = relu(f.sum(j))
 */
import { boxOf, dimsOf, dimsReadBy, pointsIn } from '../../../ir/dimensions.js';
import { isDynamic } from '../../../ir/domain.js';
import type { Call, Expr, Reduce, RVar } from '../../../ir/expr.js';
import { isLoopNest, iterationsOf, type LoopNest, type Nested, nestFuncs, statesOf } from '../../../ir/iterations.js';
import { type Box, type Func, funcExprs, type Iteration, isPureUpdate, type Pipeline } from '../../../ir/pipeline.js';
import type { StageSchedule } from '../../../ir/schedule.js';
import { isOnHost, mapFuncExprs, type ScheduledFunc, type ScheduledPipeline } from '../../../ir/scheduled.js';
import { callsIn, countNodes, freeVariables, rewriter } from '../../../ir/traverse.js';
import { workOn } from '../../../ir/work-limit.js';
import { expandedDepth, MAX_CHOSEN_DEPTH } from '../../../passes/exprs/depth.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { foldUpdates } from '../../../passes/funcs/fold-updates.js';
import { REWRITING } from '../../../passes/funcs/on-device.js';
import { getOrInsert } from '../../../support/collections.js';
import type { Span } from '../../../support/span.js';
import { refuseOnDevice, refuseType } from '../refusal.js';
import { copyInto, isPlainCopy } from './copies.js';

export interface Result {
  readonly name: string;
  /** Of a sum, the term. */
  readonly value: Expr;
  /** It covers exactly the Output of its name. */
  readonly isOutput: boolean;
  /** The read of a State over which it is stored. */
  readonly replaces?: Call;
}

export interface DeviceStage {
  readonly kind: 'device';
  readonly name: string;
  readonly span: Span;
  readonly dims: readonly RVar[];
  /** What a sum runs over. It has one result. */
  readonly summed?: readonly RVar[];
  /** Of a sum: the node that it was made of, and the Func that held it. */
  readonly source?: { readonly func: string; readonly sum: Reduce };
  readonly results: readonly Result[];
  readonly loops?: StageSchedule;
}

export type Stage =
  | DeviceStage
  /** One with `work` only copies, and is listed under that description. */
  | { readonly kind: 'host'; readonly name: string; readonly func: Func; readonly work?: string }
  | { readonly kind: 'loop'; readonly iteration: Iteration }
  | { readonly kind: 'endLoop'; readonly iteration: Iteration };
export type Stages = readonly Stage[];

export const valuesOf = (results: readonly Result[]): Expr[] => results.map(({ value }) => value);

export const mapValues = (results: readonly Result[], change: (value: Expr) => Expr): Result[] =>
  results.map((result) => ({ ...result, value: change(result.value) }));

export function arraysReadBy(stage: Stage): string[] {
  if ('iteration' in stage) return [];
  return callsIn(stage.kind === 'host' ? funcExprs(stage.func) : valuesOf(stage.results)).map(({ name }) => name);
}

/** The Func that a stage on the device was made of; the last, if it joins several. */
export const funcOf = (stage: Stage): string | undefined =>
  stage.kind === 'device' ? (stage.source?.func ?? stage.results.at(-1)?.name) : undefined;

/** It is the first value of a State, or the last. */
export const isCarriedCopy = (func: ScheduledFunc, pipeline: Pipeline): boolean =>
  isPlainCopy(func) &&
  statesOf(pipeline).some(
    ({ initial, final }) => initial === func.name || (func.value.kind === 'call' && func.value.name === final),
  );

const CONDITION = "the units cannot compare, so the host evaluates a loop's `until`";

/** A Func that would be computed more often than this for each of its points gets a stage of its own. */
const MAX_RECOMPUTATION = 4;

const MAX_JOINED_NODES = 4000;

/** Whether values are small enough for inlining or fusion to add to them. */
export const hasRoomToGrow = (nodes: number, depth: number): boolean =>
  nodes <= MAX_JOINED_NODES && depth <= MAX_CHOSEN_DEPTH;

/** The stages that the Outputs need, producers first. `regions` gains the box of each sum. */
export function cutIntoStages(pipeline: ScheduledPipeline, regions: Map<string, Box>, exprs: Simplifier): Stage[] {
  // A program for another target is refused before all its Funcs have been inlined.
  const outputs = new Set(pipeline.outputs.map(({ name }) => name));
  const foreign = pipeline.funcs.find(
    (func) => outputs.has(func.name) && func.type !== 'f16' && !isOnHost(func) && !isCarriedCopy(func, pipeline),
  );
  if (foreign) refuseType(foreign.value);
  return withoutUnusedStages(allStages(pipeline, regions, exprs), outputs);
}

function withoutUnusedStages(stages: Stages, outputs: ReadonlySet<string>): Stage[] {
  const needed = new Set<string>();
  const used: Stage[] = [];
  for (const stage of stages.toReversed()) {
    if ('iteration' in stage) {
      const { states, until } = stage.iteration;
      for (const { current, next } of states) needed.add(current).add(next);
      if (until) needed.add(until);
      used.push(stage);
      continue;
    }
    const isOutput = stage.kind === 'host' ? outputs.has(stage.name) : stage.results[0].isOutput;
    if (!isOutput && !needed.has(stage.name)) continue;
    for (const name of arraysReadBy(stage)) needed.add(name);
    used.push(stage);
  }
  return used.reverse();
}

function allStages(pipeline: ScheduledPipeline, regions: Map<string, Box>, exprs: Simplifier): Stage[] {
  const stages: Stage[] = [];
  const inlinable = new Map<string, { readonly vars: readonly string[]; readonly value: Expr }>();
  const copies = new Map<string, Func>();
  const conditions = new Set(iterationsOf(pipeline).map(({ until }) => until));
  // After its loop, a State's array holds its last value.
  const arrays = new Map(statesOf(pipeline).map(({ final, current }) => [final, current]));
  const inArray = (expr: Expr): Expr => {
    const name = expr.kind === 'call' && arrays.get(expr.name);
    return name ? { ...expr, name } : expr;
  };
  const forHost = <F extends Func>(func: F): F => (arrays.size > 0 ? mapFuncExprs(func, rewriter(inArray)) : func);

  function addAll(items: readonly Nested<ScheduledFunc>[]): void {
    for (const item of items) {
      if (isLoopNest(item)) addLoop(item);
      else add(item);
    }
  }

  function addLoop({ iteration, body }: LoopNest<ScheduledFunc>): void {
    for (const state of iteration.states) {
      const func = { ...(copies.get(state.initial) ?? copyInto(state, state.initial)), name: state.current };
      stages.push({ kind: 'host', name: func.name, func, work: `give ${state.name} its first value` });
    }
    stages.push({ kind: 'loop', iteration });
    addAll(body);
    stages.push({ kind: 'endLoop', iteration });
  }

  function add(func: ScheduledFunc): void {
    const { name, span, vars } = func;
    workOn(REWRITING, func);
    if (isOnHost(func) || conditions.has(name)) {
      const placed: ScheduledFunc = isOnHost(func)
        ? func
        : { ...func, placement: { kind: 'host', span, cause: CONDITION } };
      stages.push({ kind: 'host', name, func: forHost(placed) });
    } else if (isCarriedCopy(func, pipeline)) {
      const copy = forHost(func);
      copies.set(name, copy);
      stages.push({ kind: 'host', name, func: copy, work: `copy ${name}` });
      inlinable.set(name, { vars, value: resolver(dimsOf(func), func)(exprs.simplify(func.value)) });
    } else addOnDevice(func);
  }

  function addOnDevice(func: ScheduledFunc): void {
    const { name, span, vars, placement } = func;
    const dims = dimsOf(func);
    const output = pipeline.outputs.find((candidate) => candidate.name === name);
    const isOutput = !!output && dims.every(({ min, extent }, dim) => min === 0 && extent === output.extents[dim]);
    const loops = func.stages.findLast((stage) => stage !== undefined);
    const whole = closedForm(func, exprs);

    let value: Expr;
    if (whole.kind === 'reduce' && pointsIn(whole.vars) > 0 && vars.every((own) => freeVariables(whole).has(own))) {
      value = addSum(name, whole, dims, func, isOutput);
    } else {
      value = resolver(dims, func)(whole);
      stages.push({ kind: 'device', name, span, dims, results: [{ name, value, isOutput }], loops });
      const isKept = placement ? placement.kind === 'root' : loops !== undefined;
      if (!isKept && hasRoomToGrow(countNodes([value]), expandedDepth([value]))) inlinable.set(name, { vars, value });
    }
    if (output && !isOutput) {
      const cropped = vars.map((name, dim) => ({ name, min: 0, extent: output.extents[dim] }));
      const results = [{ name, value, isOutput: true }];
      stages.push({ kind: 'device', name: `${name}.output`, span, dims: cropped, results, loops });
    }
  }

  /** Inlines Funcs and takes sums out, for an expression that is computed at each point of `dims`. */
  function resolver(dims: readonly RVar[], owner: ScheduledFunc): (expr: Expr) => Expr {
    const done = new Map<Expr, Expr>();
    const resolve = (expr: Expr): Expr =>
      getOrInsert(done, expr, () => {
        if (expr.kind === 'reduce') {
          if (expr.op === 'add' && pointsIn(expr.vars) <= 0) return exprs.constant(expr.type, 0, expr.span);
          return addSum(freshName(owner), expr, dimsReadBy(expr, dims), owner, false);
        }
        const node = exprs.node(inArray({ ...expr, args: expr.args.map(resolve) }));
        const producer = node.kind === 'call' ? inlinable.get(node.name) : undefined;
        if (!producer) return node;
        const isFree = producer.value.kind !== 'op' || callsIn([producer.value]).length === 0;
        if (!isFree && pointsIn(dims) > MAX_RECOMPUTATION * pointsIn(dimsReadBy(node, dims))) return node;
        return exprs.instantiate(producer, node.args);
      });
    return resolve;
  }

  function freshName(owner: ScheduledFunc): string {
    let name = `${owner.name}.sum`;
    for (let n = 2; regions.has(name); n++) name = `${owner.name}.sum${n}`;
    return name;
  }

  function addSum(name: string, sum: Reduce, dims: readonly RVar[], owner: ScheduledFunc, isOutput: boolean): Expr {
    const [term, condition] = sum.args;
    if (sum.op !== 'add') refuseOnDevice('the only reduction that a unit can run is `sum`', sum.span);
    if (isDynamic(sum))
      refuseOnDevice("a kernel's commands are fixed, so the bounds of an RDom must be constants", sum.span);
    if (condition) refuseOnDevice('every lane takes every term, so a sum can have no `where`', condition.span);
    regions.set(name, boxOf(dims));
    const value = resolver([...dims, ...sum.vars], owner)(term);
    const loops = owner.stages.findLast((stage) => stage !== undefined);
    const results = [{ name, value, isOutput }];
    const source = { func: owner.name, sum };
    stages.push({ kind: 'device', name, span: sum.span, dims, summed: sum.vars, source, results, loops });
    const at = dims.map((dim) => dim.name);
    return exprs.call(name, sum.type, at, sum.span);
  }

  addAll(nestFuncs<ScheduledFunc>(pipeline));
  return stages;
}

/** A Func with updates as one expression of its Vars, which is all that a lane can compute. */
function closedForm(func: ScheduledFunc, exprs: Simplifier): Expr {
  const { value, updates } = foldUpdates({ ...func, value: exprs.simplify(func.value) }, exprs, Infinity);
  const [left] = updates;
  if (!left) return value;
  return isPureUpdate(func, left)
    ? refuseOnDevice('the only update over an RDom that a unit can run is an f16 sum', left.span)
    : refuseOnDevice('a unit cannot choose where an update writes', left.span, 'index the update by the Vars alone');
}
