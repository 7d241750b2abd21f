/**
 * Inline reductions: a short one becomes a chain of operations, and a long one a Func with an update, which can then be
 * spread over the machine. Those that cannot leave their definition stay, and become loops inside it.
 *
 *   f(x) = sum(a(x, r))   →   f(x) = 0; f(x) += a(x, r)
 */
import { pointsIn } from '../../ir/dimensions.js';
import { isDynamic, levelsOf } from '../../ir/domain.js';
import type { Expr, RDom, Reduce } from '../../ir/expr.js';
import { type Box, type Interval, volumeOf } from '../../ir/pipeline.js';
import { identityOf } from '../../ir/reduce-identity.js';
import {
  calleesOf,
  isOnHost,
  mapUpdateExprs,
  type ScheduledFunc,
  type ScheduledPipeline,
  variableRanges,
} from '../../ir/scheduled.js';
import { callsIn, freeVariables, readsAnyOf, readsData, reductionsIn, visit } from '../../ir/traverse.js';
import { workOn } from '../../ir/work-limit.js';
import { getOrInsert } from '../../support/collections.js';
import { present } from '../../support/invariant.js';
import type { Simplifier } from '../exprs/simplify.js';
import { unrollReduction, withOwnNames } from '../exprs/unroll-reduction.js';
import { REWRITING } from './on-device.js';
import { accumulate } from './split-reduction.js';

const MAX_UNROLLED_POINTS = 49;
const MAX_UNROLLED_NODES = 1500;
const MAX_LIFTED_POINTS = 2 ** 26;

export function lowerReductions(pipeline: ScheduledPipeline, exprs: Simplifier): ScheduledPipeline {
  const lowering = new Lowering(exprs, tiedToLoops(pipeline));
  for (const func of pipeline.funcs) {
    workOn(REWRITING, func);
    lowering.add(func);
  }
  return { ...pipeline, funcs: lowering.funcs };
}

/** The Funcs that are computed inside a consumer's loops, and those that read one and may be inlined. */
export function tiedToLoops({ funcs }: ScheduledPipeline): Set<string> {
  const tied = new Set<string>();
  for (const func of funcs) {
    const mayInline = func.updates.length === 0 && func.placement?.kind !== 'root';
    if (func.placement?.kind === 'at' || (mayInline && [...calleesOf(func)].some((name) => tied.has(name))))
      tied.add(func.name);
  }
  return tied;
}

/**
 * As a Func, a reduction runs at every point of a box. That must not follow the limit of a dynamic RVar, nor run a
 * dynamic loop at points that a condition is there to skip, where its count may be anything.
 */
function needsDomain(reduce: Reduce, domain: RDom): boolean {
  const free = freeVariables(reduce);
  const read = domain.vars.filter(({ name }) => free.has(name));
  if (isDynamic({ vars: read })) return true;
  if (!reductionsIn([reduce]).some(isDynamic)) return false;
  const rvars = new Set(domain.vars.map(({ name }) => name));
  const maySkip = (condition: Expr): boolean =>
    read.length > 0 || !readsAnyOf(condition, rvars) || (!readsData(condition) && readsAnyOf(condition, free));
  return levelsOf(domain).some((level) => level.kind === 'guard' && maySkip(level.condition));
}

class Lowering {
  readonly funcs: ScheduledFunc[] = [];
  private serial = 0;
  /** What several reductions share is lifted once, or nested ones would double at each level. */
  private readonly lifted = new Map<Reduce, Map<string, Expr>>();

  constructor(
    private readonly exprs: Simplifier,
    private readonly tied: ReadonlySet<string>,
  ) {}

  add(original: ScheduledFunc): void {
    if (isOnHost(original)) return void this.funcs.push(original);
    const live = original.updates.map((update) => update.domain.vars.every((rvar) => rvar.extent > 0));
    const func = {
      ...original,
      updates: original.updates.filter((_, i) => live[i]),
      stages: original.stages.filter((_, i) => i === 0 || live[i - 1]),
    };
    const value = this.exprs.simplify(func.value);
    const isWhole = value.kind === 'reduce' && !this.isShort(value) && func.placement?.kind !== 'inline';
    if (isWhole && this.mayLift(func, 0, value)) {
      const [pure, ...rest] = func.stages;
      const { value: start, updates } = this.asUpdate(func.name, func.vars, value);
      this.add({ ...func, value: start, updates: [...updates, ...func.updates], stages: [pure, undefined, ...rest] });
      return;
    }
    const updates = func.updates.map((update, i) => mapUpdateExprs(update, this.rewriter(func, i + 1)));
    this.funcs.push({ ...func, value: this.rewriter(func, 0)(value), updates });
  }

  /** Outermost first: an inner reduction is lowered with the outer one's variables as they end up. */
  private rewriter(func: ScheduledFunc, stage: number): (expr: Expr) => Expr {
    const done = new Map<Expr, Expr>();
    let ranges: Map<string, Interval> | undefined;
    const lower = (expr: Expr, bound: boolean): Expr => {
      const operands = (node: Expr, inside: boolean): Expr =>
        this.exprs.node({ ...node, args: node.args.map((arg) => lower(arg, inside)) });
      return getOrInsert(done, expr, () => {
        if (expr.kind !== 'reduce') return expr.args.length === 0 ? expr : operands(expr, bound);
        if (this.isShort(expr)) return lower(unrollReduction(expr, this.exprs), bound);
        ranges ??= variableRanges(func);
        const lifted = !bound && this.mayLift(func, stage, expr) ? this.lift(func, expr, ranges) : undefined;
        return lifted ?? operands(withOwnNames(expr, ++this.serial, this.exprs), true);
      });
    };
    return (expr) => lower(this.exprs.simplify(expr), false);
  }

  private isShort(reduce: Reduce): boolean {
    const points = pointsIn(reduce.vars);
    let nodes = 0;
    visit(reduce.args, (expr) => {
      nodes += expr.kind === 'reduce' ? MAX_UNROLLED_NODES : 1;
    });
    if (points > 0 && isDynamic(reduce)) return false;
    return points === 0 || (points <= MAX_UNROLLED_POINTS && points * nodes <= MAX_UNROLLED_NODES);
  }

  /** A reduction stays in scheduled loops, and beside any Func that exists only inside such loops. */
  private mayLift(func: ScheduledFunc, stage: number, reduce: Reduce): boolean {
    if (func.stages[stage] || func.placement?.kind === 'at') return false;
    if (stage > 0 && needsDomain(reduce, func.updates[stage - 1].domain)) return false;
    return callsIn([reduce]).every(({ name }) => name !== func.name && !this.tied.has(name));
  }

  private lift(owner: ScheduledFunc, reduce: Reduce, ranges: ReadonlyMap<string, Interval>): Expr | undefined {
    const free = freeVariables(reduce);
    const outer = [...ranges.keys()].filter((name) => free.has(name));
    const region = outer.map((name) => present(ranges.get(name), name));
    if (volumeOf(region) > MAX_LIFTED_POINTS) return undefined;
    const known = getOrInsert(this.lifted, reduce, () => new Map<string, Expr>());
    return getOrInsert(known, JSON.stringify([owner.origin, outer, region]), () =>
      this.addFunc(owner, reduce, outer, region),
    );
  }

  /** Gives the read that stands for the reduction. */
  private addFunc(owner: ScheduledFunc, reduce: Reduce, outer: readonly string[], region: Box): Expr {
    const { type, span } = reduce;
    const name = `${owner.name}.reduction${++this.serial}`;
    const vars = outer.map((variable) => (owner.vars.includes(variable) ? variable : `${variable}'`));
    const rename = this.exprs.substituter(new Map(outer.map((old, i) => [old, this.exprs.variable(vars[i], span)])));
    const definition = this.asUpdate(name, vars, rename(reduce) as Reduce);
    this.add({ name, type, vars, span, region, origin: owner.origin, stages: [undefined, undefined], ...definition });
    return this.exprs.call(name, type, outer, span);
  }

  private asUpdate(name: string, vars: readonly string[], reduce: Reduce): Pick<ScheduledFunc, 'value' | 'updates'> {
    const { op, type, span } = reduce;
    const [term, ...where] = reduce.args;
    const args = vars.map((variable) => this.exprs.variable(variable, span));
    const update = { args, domain: { vars: reduce.vars, where }, span };
    return accumulate({ name, type, span }, identityOf(op, type), { op, term }, update, this.exprs);
  }
}
