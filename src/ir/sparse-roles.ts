/**
 * The integer Inputs that describe a sparse structure. Arbitrary integers there would make loops of a billion trips, and
 * send every clamped index to one end, so their random data get a range.
 */
import { groupBy } from '../support/collections.js';
import type { IntegerRange } from '../support/input-role.js';
import { isFloat, limitsOf } from '../support/scalar-type.js';
import { boundOf, domainOf, hasDynamicLoops } from './domain.js';
import { type Call, type Expr, isOp, type RVar } from './expr.js';
import { sourcesOfCarried } from './iterations.js';
import { type Func, funcExprs, type Pipeline } from './pipeline.js';
import { callsIn, freeVariables, reductionsIn, visit } from './traverse.js';

/** Of the counts that are drawn, and twice the mean step between offsets whose end is unknown. */
const MAX_COUNT = 15;

export function sparseRoles(pipeline: Pipeline): Map<string, IntegerRange> {
  const roles = new Map<string, IntegerRange>();
  if (!pipeline.funcs.some(hasDynamicLoops)) return roles;
  const inputs = new Map(pipeline.inputs.filter(({ type }) => !isFloat(type)).map((input) => [input.name, input]));
  const offer = (name: string, range: IntegerRange): void => {
    const input = inputs.get(name);
    if (!input || roles.has(name)) return;
    const limits = limitsOf(input.type);
    const [min, max] = [Math.max(range.min, limits.min), Math.min(range.max, limits.max)];
    if (min <= max) roles.set(name, { ...range, min, max });
  };

  const loops = pipeline.funcs.flatMap((func) =>
    [...func.updates.map(({ domain }) => domain), ...reductionsIn(funcExprs(func)).map(domainOf)].flatMap(
      ({ vars, where }) =>
        vars.flatMap((rvar) =>
          rvar.isDynamic ? { bound: boundOf(rvar, where), entries: entriesOf(rvar, func, pipeline) } : [],
        ),
    ),
  );
  for (const { bound, entries } of loops.sort((a, b) => (b.entries ?? 0) - (a.entries ?? 0))) {
    for (const [name, reads] of groupBy(readsBehind(bound, pipeline), (read) => read.name)) {
      const end = entries ?? Math.floor(((inputs.get(name)?.extents[0] ?? 0) * MAX_COUNT) / 2);
      // A count that takes two elements of one Input is the distance between two offsets.
      offer(name, reads.length > 1 ? { min: 0, max: end, isAscending: true } : { min: 0, max: MAX_COUNT });
    }
  }
  visit(pipeline.funcs.flatMap(funcExprs), (expr) => {
    const [capped, low] = isOp(expr, 'max') ? expr.args : [];
    const [read, high] = capped && isOp(capped, 'min') ? capped.args : [];
    if (read?.kind === 'call' && low.kind === 'const' && high.kind === 'const')
      offer(read.name, { min: low.value, max: high.value });
  });
  return roles;
}

/** The reads whose values an expression is made from, through any Funcs and States. Their indices do not count. */
function readsBehind(root: Expr, pipeline: Pipeline): Call[] {
  const funcs = new Map(pipeline.funcs.map((func) => [func.name, func]));
  const carried = sourcesOfCarried(pipeline);
  const reached = new Set([root]);
  for (const expr of reached) {
    const sources = expr.kind === 'call' ? (carried.get(expr.name) ?? [expr.name]) : [];
    const values = sources.flatMap((name) => funcs.get(name) ?? []).flatMap((func) => [func, ...func.updates]);
    for (const next of expr.kind === 'call' ? values.map(({ value }) => value) : expr.args) reached.add(next);
  }
  return [...reached].filter((expr) => expr.kind === 'call');
}

/** The extent of an Input's dimension that a loop runs along. */
function entriesOf({ name }: RVar, func: Func, { inputs }: Pipeline): number | undefined {
  for (const read of callsIn(funcExprs(func))) {
    const dim = read.args.findIndex((index) => freeVariables(index).has(name));
    const input = inputs.find((each) => each.name === read.name);
    if (input && dim >= 0) return input.extents[dim];
  }
  return undefined;
}
