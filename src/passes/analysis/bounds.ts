/**
 * Bounds inference: from the Outputs back to the Inputs, the box over which each Func must be computed. Both branches
 * of a `select` count as read. A `where` guards the reads of its update or reduction, and those of the conditions after
 * it in `guardOrder`.
 *
 *   f(x) = g(x - 1) + g(x + 1), f over [0, 99]   →   g over [-1, 100]
 */

import { boxFromOrigin } from '../../ir/dimensions.js';
import { levelsOf } from '../../ir/domain.js';
import type { Expr, RDom, Reduce, RVar } from '../../ir/expr.js';
import { carriedArrays, resultsOf, writtenArrayName } from '../../ir/iterations.js';
import {
  type ArrayDeclaration,
  type Box,
  extentOf,
  type Func,
  type Pipeline,
  type Regions,
  volumeOf,
} from '../../ir/pipeline.js';
import { printBox } from '../../ir/print.js';
import { freeVariables } from '../../ir/traverse.js';
import { COST, spend, type Task, workOn } from '../../ir/work-limit.js';
import type { Diagnostic } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import type { CallBounds, IntervalAnalysis } from './intervals.js';
import { contains, hull, point } from './ranges.js';
import { analysisOver, callBoundsOf } from './value-bounds.js';

const MAX_ELEMENTS = 2 ** 31;
/** An index with this many possible values has, in effect, no bound. */
export const UNBOUNDED_EXTENT = 2 ** 31 - 1;

/**
 * What several guarded reductions share is walked under each of their conditions. After this many nodes of a Func, a
 * condition no longer guards what its own loops do not change.
 */
const MAX_GUARDED_NODES = 20_000;

export interface Access {
  readonly name: string;
  readonly box: Box;
  readonly span: Span;
  /** An Output's has none. */
  readonly origin?: AccessOrigin;
}

export interface AccessOrigin {
  readonly reader: string;
  readonly args: readonly Expr[];
  readonly analysis: IntervalAnalysis;
  /** The trips of each dynamic RVar around it. */
  readonly counts: ReadonlyMap<string, Expr>;
}

/** A definition, or within an outer scope either loops over `vars` or a condition. */
interface Scope {
  readonly analysis: IntervalAnalysis;
  readonly seen: Set<Expr>;
  readonly outer?: Scope;
  readonly vars?: readonly RVar[];
  /** Of a condition: the scope of the loops that it belongs to. */
  readonly loops?: Scope;
  readonly counts?: AccessOrigin['counts'];
}

const NO_COUNTS: AccessOrigin['counts'] = new Map();

const covers = (outer: Box, inner: Box): boolean => outer.every((interval, dim) => contains(interval, inner[dim]));
const enclose = (accesses: readonly Access[]): Box =>
  accesses.map(({ box }) => box).reduce((a, b) => a.map((interval, dim) => hull(interval, b[dim])));

const BOUNDING: Task = {
  doing: 'bounding the reads of',
  help: 'move some of its reductions to Funcs of their own',
};

/** Why an array has no region. */
export interface BoundsProblem {
  readonly diagnostic: Diagnostic;
  /** The Func, if its box is only too large to hold. */
  readonly oversized?: Func;
  readonly accesses?: readonly Access[];
}

/** The regions are complete only if there is no problem. */
export function findRegions(pipeline: Pipeline): { regions: Regions; problems: BoundsProblem[]; accesses: Access[] } {
  const callBounds = callBoundsOf(pipeline);
  const regions = new Map<string, Box>();
  const problems: BoundsProblem[] = [];
  const given = [...pipeline.inputs, ...carriedArrays(pipeline)];
  const demands = new Map<string, Access[]>([...given, ...pipeline.funcs].map(({ name }) => [name, []]));
  for (const { name, extents, span } of resultsOf(pipeline))
    demands.get(name)?.push({ name, box: boxFromOrigin(extents), span });

  for (const func of pipeline.funcs.toReversed()) {
    const demanded = demands.get(func.name) ?? [];
    if (demanded.length === 0) {
      if (problems.length > 0) continue;
      // Only loops that never run read it, but every Func has a region.
      demanded.push({ name: func.name, box: func.vars.map(() => point(0)), span: func.span });
    }
    workOn(BOUNDING, func);
    const outcome = settleRegion(func, demanded, callBounds);
    if ('diagnostic' in outcome) {
      problems.push(outcome);
      continue;
    }
    regions.set(func.name, outcome.region);
    for (const access of outcome.accesses) demands.get(access.name)?.push(access);
  }

  for (const input of given) {
    const accesses = demands.get(input.name) ?? [];
    const diagnostic = checkInput({ ...input, name: writtenArrayName(pipeline, input.name) }, accesses);
    if (diagnostic) problems.push({ diagnostic, accesses });
    regions.set(input.name, boxFromOrigin(input.extents));
  }
  return { regions, problems, accesses: [...demands.values()].flat() };
}

/** Grows the region until it holds all that the Func's updates touch when they run over it. */
function settleRegion(
  func: Func,
  demanded: readonly Access[],
  callBounds: CallBounds,
): { region: Box; accesses: Access[] } | BoundsProblem {
  let own = demanded;
  // A round passes a bound on from one dimension to another, so a region that ever settles needs no more rounds than these.
  for (let round = 0; round <= func.vars.length + 1; round++) {
    const region = enclose(own);
    const diagnostic = checkSize(func, region, own);
    if (diagnostic) return { diagnostic, oversized: func, accesses: own };
    const accesses = accessesOf(func, region, callBounds);
    const beyond = accesses.filter(({ name, box }) => name === func.name && !covers(region, box));
    if (beyond.length === 0) return { region, accesses };
    own = [...own, ...beyond];
  }
  const diagnostic: Diagnostic = {
    severity: 'error',
    message: `the region of \`${func.name}\` cannot be bounded: each of its updates reaches beyond what another covers`,
    span: own.at(-1)?.span,
    help: 'clamp the index, or run over an RDom in place of the Var',
  };
  return { diagnostic };
}

function accessesOf(func: Func, region: Box, callBounds: CallBounds): Access[] {
  const accesses: Access[] = [];
  const touch = (name: string, args: readonly Expr[], span: Span, { analysis, counts = NO_COUNTS }: Scope): void => {
    const origin = { reader: func.name, args, analysis, counts };
    accesses.push({ name, box: args.map((arg) => analysis.of(arg)), span, origin });
  };

  // These wait until the scope around them is walked, so that they can leave out what it has covered.
  const reductions: [Reduce, Scope][] = [];
  let walked = 0;
  const hoistedScope = (expr: Expr, scope: Scope): Scope => {
    const loops = walked > MAX_GUARDED_NODES ? (scope.loops ?? scope) : scope;
    return loops.outer && loops.vars && !variesIn(loops, expr) ? hoistedScope(expr, loops.outer) : scope;
  };
  const collect = (expr: Expr, where: Scope): void => {
    spend(COST.analysis);
    const scope = hoistedScope(expr, where);
    if (isCovered(scope, expr)) return;
    scope.seen.add(expr);
    if (scope.outer) walked++;
    if (expr.kind === 'reduce') {
      reductions.push([expr, scope]);
      return;
    }
    for (const arg of expr.args) collect(arg, scope);
    if (expr.kind === 'call') touch(expr.name, expr.args, expr.span, scope);
  };

  const enter = (domain: RDom, outer: Scope): Scope | undefined => {
    const { vars } = domain;
    const levels = levelsOf(domain);
    const inLoops = outer.analysis.within(vars);
    if (!inLoops) return undefined;
    const counts = new Map(outer.counts);
    for (const level of levels)
      if (level.kind === 'loop' && level.bound) counts.set(level.rvar.name, level.bound.args[1]);
    const loops: Scope = { analysis: inLoops, seen: new Set(), outer, vars, counts };
    let scope = loops;
    for (const condition of levels.flatMap((level) =>
      level.kind === 'guard' ? level.condition : (level.bound ?? []),
    )) {
      collect(condition, scope);
      const analysis = scope.analysis.assuming(condition);
      if (!analysis) return undefined;
      scope = { analysis, seen: new Set(), outer: scope, loops, counts };
    }
    return scope;
  };

  collect(func.value, { analysis: analysisOver(func, region, callBounds), seen: new Set() });
  for (const update of func.updates) {
    const inside = enter(update.domain, { analysis: analysisOver(func, region, callBounds, update), seen: new Set() });
    if (!inside) continue;
    for (const expr of [...update.args, update.value]) collect(expr, inside);
    touch(func.name, update.args, update.span, inside);
  }
  for (const [{ vars, args }, scope] of reductions) {
    const inside = enter({ vars, where: args.slice(1) }, scope);
    if (inside) collect(args[0], inside);
  }
  return accesses;
}

const variesIn = ({ vars = [] }: Scope, expr: Expr): boolean => vars.some(({ name }) => freeVariables(expr).has(name));

/** An outer scope assumes less, so what an expression reads there includes all that it reads here. */
function isCovered(scope: Scope, expr: Expr): boolean {
  return scope.seen.has(expr) || (scope.outer !== undefined && !variesIn(scope, expr) && isCovered(scope.outer, expr));
}

function unboundedIndex(name: string, accesses: readonly Access[], held?: Box): Diagnostic | undefined {
  for (const { box, span } of accesses) {
    const dim = box.findIndex((interval) => extentOf(interval) >= UNBOUNDED_EXTENT);
    if (dim < 0) continue;
    return {
      severity: 'error',
      message: `${box.length > 1 ? `index ${dim + 1}` : 'the index'} of \`${name}\` cannot be bounded: it could need the region ${printBox(box)}`,
      span,
      help: `bound it, as in \`clamp(e, ${held ? `0, ${held[dim].max}` : 'low, high'})\``,
    };
  }
  return undefined;
}

function checkSize({ name }: Func, region: Box, accesses: readonly Access[]): Diagnostic | undefined {
  const unbounded = unboundedIndex(name, accesses);
  if (unbounded || volumeOf(region) <= MAX_ELEMENTS) return unbounded;
  return {
    severity: 'error',
    message: `\`${name}\` is needed over ${printBox(region)}, which is ${volumeOf(region)} elements; the limit is 2^31`,
    span: accesses.reduce((a, b) => (volumeOf(b.box) > volumeOf(a.box) ? b : a)).span,
    help: 'narrow the indices with `clamp`, or make it a macro with `def`, which needs no region',
  };
}

function checkInput({ name, extents, span }: ArrayDeclaration, accesses: readonly Access[]): Diagnostic | undefined {
  const held = boxFromOrigin(extents);
  const outside = accesses.filter(({ box }) => !covers(held, box));
  if (outside.length === 0) return undefined;
  return (
    unboundedIndex(name, outside, held) ?? {
      severity: 'error',
      message: `\`${name}\` is read outside its extent: the region needed is ${printBox(enclose(accesses))}, but it holds ${printBox(held)}`,
      span: outside[0].span,
      notes: [{ message: `\`${name}\` is declared here`, span }],
      help: `read it through a boundary condition (\`Func edge = repeat_edge(${name});\`), clamp the index, or make the Output smaller`,
    }
  );
}
