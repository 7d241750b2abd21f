/**
 * An index that only Params could take outside its array. The Params are held to a bound when they get their values, and
 * the index is clamped, which then changes nothing but lets every later pass see that it is in range.
 *
 *   a(x + c), x in [0, 3], a over [0, 9]   →   a(x + clamp(c, 0, 6)), with 0 <= c and 3 + c <= 9
 */
import { intervalOf } from '../../ir/dimensions.js';
import { sameExpr } from '../../ir/equal.js';
import { constant, type Expr, type Op, operation } from '../../ir/expr.js';
import { carriedArrays, iterationsOf, writtenArrayName } from '../../ir/iterations.js';
import { linearForm, type Term } from '../../ir/linear.js';
import { extentOf, type Func, funcExprs, type Interval, type Iteration, type Pipeline } from '../../ir/pipeline.js';
import { mapFuncExprs } from '../../ir/scheduled.js';
import { callsIn, freeVariables, readsData, reductionsIn, rewriter } from '../../ir/traverse.js';
import { getOrInsert, groupBy } from '../../support/collections.js';
import { leavesOf, type ParamFormula } from '../../support/param-bound.js';
import { limitsOf as limitsOfType } from '../../support/scalar-type.js';
import { type Access, type AccessOrigin, UNBOUNDED_EXTENT } from './bounds.js';
import { IntervalAnalysis } from './intervals.js';
import { type ParamRange, paramRangeOf, tripsOf } from './param-ranges.js';
import { contains, overlap, point, UNBOUNDED } from './ranges.js';

/** Gives back the same pipeline if none of the accesses is of this kind. */
export function guardParamReads(pipeline: Pipeline, accesses: readonly Access[]): Pipeline {
  const limitsOf = indexLimits(pipeline);
  const funcs = new Map(pipeline.funcs.map((func) => [func.name, func]));
  const paramBounds = [...(pipeline.paramBounds ?? [])];
  const strays = accesses.flatMap(({ origin, ...access }) =>
    access.box.flatMap((reach, dimension) => {
      const limits = limitsOf(access.name, dimension);
      if (!origin || extentOf(limits) >= UNBOUNDED_EXTENT || contains(limits, reach)) return [];
      return { ...access, origin, dimension, index: origin.args[dimension], reach, limits };
    }),
  );
  const boundOf = ({ name, span, origin, dimension, index, reach, limits }: (typeof strays)[number]) => {
    const { clamped, range } = clampIndex(index, limits, origin, iterationsOf(pipeline));
    // An end that is in range for any Params asks nothing of them.
    const lowest = reach.min >= limits.min ? limits.min : range.lowest;
    const highest = reach.max <= limits.max ? limits.max : range.highest;
    const isUpToParams = (end: ParamFormula): boolean =>
      isSettledByParams(end) || (typeof end === 'number' && contains(limits, point(end)));
    if (![lowest, highest].every(isUpToParams) || ![lowest, highest].some(isSettledByParams)) return [];
    const array = writtenArrayName(pipeline, name);
    const trips = tripsOf(index, origin, iterationsOf(pipeline)).filter(isSettledByParams);
    const bound = { array, dimension, lowest, highest, ...limits, ...(trips.length > 0 && { trips }), span };
    return { clamped, bound };
  };
  const groups = groupBy(strays, ({ origin, name, dimension }) => `${origin.reader} ${name} ${dimension}`);
  for (const group of groups.values()) {
    for (const { name, origin, dimension, index } of group) {
      const reader = funcs.get(origin.reader);
      // The clamp goes wherever the Func has this index, and under each `where` it may reach as far as another.
      const alike = group.filter((other) => sameExpr(other.index, index));
      const found = alike.flatMap(boundOf);
      const guarded =
        reader && found.length === alike.length && withIndex(reader, name, dimension, index, found[0].clamped);
      if (!guarded) continue;
      funcs.set(guarded.name, guarded);
      paramBounds.push(...found.map(({ bound }) => bound));
    }
  }
  const isChanged = paramBounds.length > (pipeline.paramBounds?.length ?? 0);
  return isChanged ? { ...pipeline, funcs: [...funcs.values()], paramBounds } : pipeline;
}

/** A number this large in a formula stands for data that has no bound. */
const HUGE = 2 ** 30;

function isSettledByParams(formula: ParamFormula): boolean {
  const numbers = leavesOf(formula).filter((leaf) => typeof leaf === 'number');
  return numbers.length < leavesOf(formula).length && numbers.every((number) => Math.abs(number) < HUGE);
}

/** The coordinates that an Input holds, and those at which a Func can be computed without reading outside one. */
function indexLimits(pipeline: Pipeline): (name: string, dim: number) => Interval {
  const given = new Map([...pipeline.inputs, ...carriedArrays(pipeline)].map(({ name, extents }) => [name, extents]));
  const funcs = new Map(pipeline.funcs.map((func) => [func.name, func]));
  const known = new Map<string, Interval>();
  const limitsOfFunc = (func: Func, dim: number): Interval => {
    const roots = funcExprs(func);
    const rvars = [...func.updates.map(({ domain }) => domain), ...reductionsIn(roots)].flatMap(({ vars }) => vars);
    const atZero = new IntervalAnalysis(
      new Map([...rvars.map((rvar) => [rvar.name, intervalOf(rvar)] as const), [func.vars[dim], { min: 0, max: 0 }]]),
    );
    const reads = callsIn(roots).filter(({ name }) => name !== func.name);
    const allowed = reads.flatMap(({ name, args }) =>
      args.flatMap((index, at): Interval | [] => {
        const [term, other] = linearForm(index).terms.filter(({ atom }) => freeVariables(atom).has(func.vars[dim]));
        const rest = atZero.of(index);
        if (term?.atom.kind !== 'var' || other || extentOf(rest) >= HUGE) return [];
        const { min, max } = limitsOf(name, at);
        const ends = [(min - rest.min) / term.factor, (max - rest.max) / term.factor];
        return { min: Math.ceil(Math.min(...ends)) + 0, max: Math.floor(Math.max(...ends)) };
      }),
    );
    return allowed.reduce(overlap, UNBOUNDED);
  };
  const limitsOf = (name: string, dim: number): Interval => {
    const func = funcs.get(name);
    if (func) return getOrInsert(known, `${dim} ${name}`, () => limitsOfFunc(func, dim));
    return { min: 0, max: (given.get(name)?.[dim] ?? 0) - 1 };
  };
  return limitsOf;
}

/**
 * The index with its clamp, which changes nothing if `range` is within the limits. Where the Params only add an offset,
 * that alone is clamped, so that the index stays linear in the Vars.
 */
function clampIndex(
  index: Expr,
  limits: Interval,
  origin: AccessOrigin,
  iterations: readonly Iteration[],
): { clamped: Expr; range: ParamRange } {
  const { analysis, counts } = origin;
  const { span } = index;
  const int = (value: number): Expr => constant('i32', value, span);
  const apply = (op: Op, a: Expr, b: Expr): Expr => operation(op, 'i32', [a, b], span);
  const clamp = (value: Expr, min: number, max: number): Expr => apply('max', apply('min', value, int(max)), int(min));
  const sumOf = (some: readonly Term[], start: number): Expr =>
    some.reduce((total, { atom, factor }) => apply('add', total, apply('mul', atom, int(factor))), int(start));

  const form = linearForm(index);
  const fixed = form.terms.filter(({ atom }) => freeVariables(atom).size === 0 && !readsData(atom));
  const moving = form.terms.filter((term) => !fixed.includes(term));
  const reach = analysis.boundTerms({ offset: form.offset, terms: moving });
  const [min, max] = [limits.min - reach.min, limits.max - reach.max];
  const isStatic = ({ atom }: Term): boolean => atom.kind === 'var' && !counts.has(atom.name);
  // A `where` on the whole index may allow an offset that its terms alone would not.
  const isGuarded = !contains(analysis.of(index), overlap(analysis.boundTerms(form), limitsOfType('i32')));
  if (moving.length === 0 || !moving.every(isStatic) || min > max || isGuarded) {
    const clamped = { ...clamp(index, limits.min, limits.max), isIdleClamp: true };
    return { clamped, range: paramRangeOf(index, origin, iterations) };
  }
  const offset = sumOf(fixed, 0);
  const { lowest, highest } = paramRangeOf(offset, origin, iterations);
  return {
    clamped: apply('add', sumOf(moving, form.offset), clamp(offset, min, max)),
    range: { lowest: ['add', lowest, reach.min], highest: ['add', highest, reach.max] },
  };
}

/** Replaces an index wherever a Func reads or updates `array` by it. Nothing if it does so nowhere. */
function withIndex(func: Func, array: string, dim: number, old: Expr, index: Expr): Func | undefined {
  let isFound = false;
  const replace = (args: readonly Expr[]): readonly Expr[] => {
    if (!sameExpr(args[dim], old)) return args;
    isFound = true;
    return args.with(dim, index);
  };
  const changed = mapFuncExprs(
    func,
    rewriter((expr) => {
      const args = expr.kind === 'call' && expr.name === array ? replace(expr.args) : expr.args;
      return args === expr.args ? expr : { ...expr, args };
    }),
  );
  const updates = changed.updates.map((update) =>
    func.name === array ? { ...update, args: replace(update.args) } : update,
  );
  return isFound ? { ...changed, updates } : undefined;
}
