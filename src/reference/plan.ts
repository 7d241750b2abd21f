/** Chooses which Funcs are stored in arrays and which are computed where they are read. Values do not depend on it. */

import type { Expr, RVar } from '../ir/expr.js';
import { guardOrder } from '../ir/guard-order.js';
import {
  expectedTrips,
  funcsIn,
  isLoopNest,
  loopOfEachFunc,
  type Nested,
  nestFuncs,
  resultsOf,
} from '../ir/iterations.js';
import {
  type Func,
  funcExprs,
  isPureDimension,
  type Pipeline,
  type Regions,
  updateExprs,
  volumeOf,
} from '../ir/pipeline.js';
import { callsIn, visit } from '../ir/traverse.js';
import { present } from '../support/invariant.js';

/** Nodes that the copies of one Func may add to generated code. It keeps that code linear in the program. */
const MAX_COPIED_NODES = 1000;
/** Funcs that may be nested in one another's code. */
const MAX_DEPTH = 12;
/** Levels that their code may have in all. Writing it recurses, so this bounds the stack. */
const MAX_HEIGHT = 1000;
const MAX_CHEAP_NODES = 60;

export interface EvaluationPlan {
  /** Producers first. Each Func, or outermost loop, comes with the arrays that no later one reads. */
  readonly stored: readonly { readonly item: Nested<Func>; readonly lastReaderOf: readonly string[] }[];
  readonly inlined: ReadonlyMap<string, Func>;
}

/** What the consumers of a Func ask of it. */
interface Demand {
  reads: number;
  copies: number;
  depth: number;
  height: number;
  /** The position of the last stored Func, or outermost loop, that reads it. */
  lastReader: number;
}

export function planEvaluation(pipeline: Pipeline, regions: Regions): EvaluationPlan {
  const outputs = new Set(resultsOf(pipeline).map(({ name }) => name));
  const items = nestFuncs(pipeline);
  const positions = new Map(items.flatMap((item, position) => funcsIn([item]).map((func) => [func, position])));
  const loops = loopOfEachFunc(pipeline);
  const demands = new Map<string, Demand>();
  const inlined = new Map<string, Func>();
  const stored = new Set<Func>();
  const lastReads = items.map((): string[] => []);

  const charge = (exprs: readonly Expr[], user: Demand): void => {
    const height = user.height + heightOf(exprs);
    for (const [expr, times] of evaluationCounts(exprs)) {
      if (expr.kind !== 'call') continue;
      const demand = demands.get(expr.name) ?? { reads: 0, copies: 0, depth: 0, height: 0, lastReader: 0 };
      demand.reads += user.reads * times;
      demand.copies += user.copies;
      demand.depth = Math.max(demand.depth, user.depth + 1);
      demand.height = Math.max(demand.height, height);
      demand.lastReader = Math.max(demand.lastReader, user.lastReader);
      demands.set(expr.name, demand);
    }
  };

  for (const func of pipeline.funcs.toReversed()) {
    const position = present(positions.get(func), func.name);
    const runs = expectedTrips(pipeline, loops.get(func.name));
    const demand = demands.get(func.name);
    const box = present(regions.get(func.name), `the region of ${func.name}`);
    if (!outputs.has(func.name)) {
      if (!demand) continue;
      if (isWorthInlining(func, demand, runs * volumeOf(box))) {
        inlined.set(func.name, func);
        charge([func.value], demand);
        continue;
      }
      lastReads[demand.lastReader].push(func.name);
    }
    stored.add(func);
    const own = { copies: 1, depth: 0, height: 0, lastReader: position };
    charge([func.value], { ...own, reads: runs * volumeOf(box) });
    for (const update of func.updates) {
      const pure = volumeOf(box.filter((_, dim) => isPureDimension(func, update, dim)));
      charge(updateExprs(update), { ...own, reads: runs * pure * pointsIn(update.domain.vars) });
    }
  }
  const storedOf = (item: Nested<Func>): Nested<Func>[] => {
    if (isLoopNest(item)) return [{ ...item, body: item.body.flatMap(storedOf) }];
    return stored.has(item) ? [item] : [];
  };
  const steps = items.flatMap((whole, at) => storedOf(whole).map((item) => ({ item, lastReaderOf: lastReads[at] })));
  return { stored: steps, inlined };
}

function isWorthInlining(func: Func, { reads, copies, depth, height }: Demand, volume: number): boolean {
  if (func.updates.length > 0 || height + heightOf([func.value]) > MAX_HEIGHT) return false;
  const nodes = [...evaluationCounts(funcExprs(func)).keys()];
  if (depth > MAX_DEPTH || (copies - 1) * nodes.length > MAX_COPIED_NODES) return false;
  return reads <= volume || (nodes.length <= MAX_CHEAP_NODES && onlyMovesData(func, nodes));
}

/** As a boundary condition does: one read, at coordinates that are cheap to find. */
function onlyMovesData(func: Func, nodes: readonly Expr[]): boolean {
  const isCheap = (expr: Expr): boolean =>
    expr.kind === 'op' ? expr.type === 'i32' || expr.type === 'bool' || expr.op === 'select' : expr.kind !== 'reduce';
  return callsIn([func.value]).length <= 1 && nodes.every(isCheap);
}

export const pointsIn = (vars: readonly RVar[]): number =>
  vars.reduce((count, { extent }) => count * Math.max(0, extent), 1);

/** Operations on the longest path, with a level more for each loop and condition of a reduction. */
function heightOf(roots: readonly Expr[]): number {
  const heights = new Map<Expr, number>();
  const tallest = (exprs: readonly Expr[]): number => Math.max(0, ...exprs.map((expr) => heights.get(expr) ?? 0));
  visit(roots, (expr) => {
    const blocks = expr.kind === 'reduce' ? expr.vars.length + guardOrder(expr.args.slice(1)).length : 0;
    heights.set(expr, 1 + blocks + tallest(expr.args));
  });
  return tallest(roots);
}

/** How often each node is evaluated, at most, for one evaluation of the roots. */
function evaluationCounts(roots: readonly Expr[]): Map<Expr, number> {
  const operandsFirst: Expr[] = [];
  visit(roots, (expr) => operandsFirst.push(expr));
  const counts = new Map(roots.map((root) => [root, 1]));
  for (const expr of operandsFirst.reverse()) {
    const times = (counts.get(expr) ?? 1) * (expr.kind === 'reduce' ? pointsIn(expr.vars) : 1);
    for (const arg of expr.args) counts.set(arg, Math.max(counts.get(arg) ?? 0, times));
  }
  return counts;
}
