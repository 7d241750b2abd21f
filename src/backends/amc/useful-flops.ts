/** The flops of the algorithm itself, whatever its schedule: no point counts twice, and none that a mask discards. */
import { dimsOf, pointsIn } from '../../ir/dimensions.js';
import { type Expr, isTranscendental, type RVar } from '../../ir/expr.js';
import { loopOfEachFunc, resultsOf } from '../../ir/iterations.js';
import { type Func, isPureUpdate, type Update } from '../../ir/pipeline.js';
import { attachSchedule, type CheckedProgram, definitionsOf, hostFuncs, pureDimensions } from '../../ir/scheduled.js';
import { freeVariables, readersOf, readsAnyOf } from '../../ir/traverse.js';
import type { Part } from '../../isa/floor.js';
import type { Simplifier } from '../../passes/exprs/simplify.js';
import { limitTrips } from '../../passes/funcs/limit-trips.js';
import { KnownData, type RunData } from '../../passes/work/known-data.js';
import { productOf } from '../../support/integers.js';
import { isFloat } from '../../support/scalar-type.js';
import { partOf } from '../floor.js';
import { shareThatHolds } from './guard-share.js';

const FLOP_OPS: readonly string[] = ['add', 'sub', 'mul', 'div', 'sqrt'];

/** Where an expression is evaluated. */
interface Scope {
  readonly dims: readonly RVar[];
  readonly guards: readonly Expr[];
  /** Of the points of `dims`, those that no guard on coordinates excludes. */
  readonly share: number;
  /** False under a guard that reads unknown data or a Param, since it may exclude every point. */
  readonly isCertain: boolean;
}

/** In parts, if the program has loops. */
export function usefulFlops(program: CheckedProgram, exprs: Simplifier, data?: RunData): number | Part[] {
  const { pipeline, schedule } = program;
  const onHost = hostFuncs(schedule);
  const reads = new Map(resultsOf(pipeline).map(({ name, extents }) => [name, productOf(extents)]));
  const known = data && new KnownData(pipeline, data);
  const loops = loopOfEachFunc(pipeline);
  const flops = new Map<string | undefined, number>([[undefined, 0]]);
  for (const func of attachSchedule(program).funcs.map(limitTrips(exprs)).reverse()) {
    const loop = loops.get(func.name);
    const dims = dimsOf(func);
    // A region is a box around what is read, so it may have more points than there are reads.
    const isPointwise = func.updates.every((update) => isPureUpdate(func, update));
    const needed = isPointwise ? Math.min(1, (reads.get(func.name) ?? 0) / Math.max(1, pointsIn(dims))) : 1;
    for (const definition of definitionsOf(func)) {
      const own = flopsOf(func, definition, dims, needed, reads, exprs, known);
      if (!onHost.has(func.name)) flops.set(loop, (flops.get(loop) ?? 0) + own);
    }
  }
  if (loops.size === 0) return Math.round(flops.get(undefined) ?? 0);
  return [...flops].map(([loop, own]) => partOf(pipeline, loop, { flops: Math.round(own) }));
}

/** `needed` is the share of the Func's points that count. The definition's reads are added to `reads`. */
function flopsOf(
  func: Func,
  definition: Update,
  funcDims: readonly RVar[],
  needed: number,
  reads: Map<string, number>,
  exprs: Simplifier,
  known: KnownData | undefined,
): number {
  const roots = [...definition.args, definition.value].map(exprs.simplify);
  const { vars: steps, where: conditions } = definition.domain;
  // What reads the Func's own value is new at each step of an update, whichever variables it names.
  const carried = readersOf(func.name, roots);
  const seen = new Set<Expr>();
  let flops = 0;

  function enter(outer: Scope, vars: readonly RVar[], where: readonly Expr[]): Scope {
    const dims = [...outer.dims.filter(({ name }) => vars.every((bound) => bound.name !== name)), ...vars];
    // What follows a dynamic loop's bound is tested only in that loop's trips.
    const dynamic = new Set(vars.flatMap(({ name, isDynamic }) => (isDynamic ? name : [])));
    for (const [at, guard] of where.entries()) {
      const bounds = where.slice(0, at).filter((earlier) => readsAnyOf(earlier, dynamic));
      const guards = [...outer.guards, ...bounds];
      count(guard, { ...outer, dims, guards, ...(bounds.length > 0 && shareThatHolds(guards, dims)) });
    }
    if (where.length === 0) return { ...outer, dims };
    const guards = [...outer.guards, ...where];
    return { dims, guards, ...shareThatHolds(guards, dims, known) };
  }

  function count(expr: Expr, scope: Scope): void {
    if (seen.has(expr)) return;
    seen.add(expr);
    const isReduction = expr.kind === 'reduce';
    const inner = isReduction ? enter(scope, expr.vars, expr.args.slice(1)) : scope;
    if (expr.kind === 'call' || isFlop(expr)) {
      // A value counts once for each combination of the variables that it reads, as if hoisted out of the other loops.
      const free = freeVariables(expr);
      const varied = scope.dims.filter((dim) => free.has(dim.name) || (carried.has(expr) && steps.includes(dim)));
      const distinct = pointsIn(varied) * (isReduction ? pointsIn(expr.vars) : 1);
      const times = Math.min(distinct, needed * pointsIn(inner.dims)) * inner.share;
      if (expr.kind === 'call') reads.set(expr.name, (reads.get(expr.name) ?? 0) + times);
      else if (inner.isCertain) flops += times;
    }
    for (const arg of expr.args) count(arg, inner);
  }

  const dims = pureDimensions(func, definition).map((dim) => funcDims[dim]);
  const scope = enter({ dims, guards: [], share: 1, isCertain: true }, steps, conditions.map(exprs.simplify));
  for (const root of roots) count(root, scope);
  return flops;
}

/** A transcendental function counts as one, however many operations stand in for it. */
const isFlop = (expr: Expr): boolean =>
  isFloat(expr.type) && (isTranscendental(expr) || ('op' in expr && FLOP_OPS.includes(expr.op)));
