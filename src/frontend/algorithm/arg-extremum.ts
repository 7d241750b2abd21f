/**
 * `argmin` and `argmax`, as reductions that any order serves: one finds the extremum, and one for each RVar then finds
 * where it first lies.
 *
 *   argmin(a(r))   →   m = minimum(a(r)); {minimum(r where a(r) == m), m}
 */
import { isDynamic } from '../../ir/domain.js';
import { call, type Expr, type RDom, variable } from '../../ir/expr.js';
import { floatSumsOf, isInlineFloatSum } from '../../ir/float-sums.js';
import { funcExprs } from '../../ir/pipeline.js';
import { callsIn, freeVariables, reductionsIn } from '../../ir/traverse.js';
import { present } from '../../support/invariant.js';
import { isFloat } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import { integer, real } from '../values/literal.js';
import { reduceOver } from './inline-reduction.js';
import { useDomains } from './nesting.js';
import type { Program } from './program.js';
import type { Domain } from './scope.js';

export const ARG_EXTREMA: ReadonlyMap<string, 'min' | 'max'> = new Map([
  ['argmin', 'min'],
  ['argmax', 'max'],
]);

/** The RVars, innermost first, and then the value. With no point to choose, each RVar is 0, as in Halide. */
export function argExtremum(
  program: Program,
  op: 'min' | 'max',
  domains: readonly Domain[],
  written: Expr,
  span: Span,
): Expr[] {
  const { nodes, math } = program;
  const domain = useDomains(domains, span);
  const term = mayRegroup(program, written) && !isDynamic(domain) ? stored(program, written, domain, span) : written;
  const { type } = term;
  const choose = (condition: Expr, a: Expr, b: Expr): Expr =>
    nodes.operation('select', a.type, [condition, a, b], span);
  // A NaN is never the extremum.
  const worst = math.cast(real(op === 'min' ? Infinity : -Infinity, span), isFloat(type) ? type : 'f32', span);
  const number = isFloat(type) ? choose(math.compare('eq', term, term, span), term, worst) : term;
  const value = reduceOver(program, domain, number, { op, span });

  const where = [...domain.where, math.compare('eq', term, value, span)];
  const found = new Map<string, Expr>();
  for (const { name } of domain.vars.toReversed()) {
    const rvar = nodes.intern(variable(name, span));
    const first = reduceOver(program, { ...domain, where }, rvar, { op: 'min', span, isSearch: true });
    found.set(name, first);
    where.push(math.compare('eq', rvar, first, span));
  }
  const starts = domains.flatMap((own) => own.starts);
  // A start that moves with an outer RVar may be read only at a point of the domain, and there may be none.
  const atFound = (start: Expr): Expr =>
    [...freeVariables(start)].some((name) => found.has(name))
      ? reduceOver(program, { ...domain, where }, start, { op: 'min', span, isSearch: true })
      : start;
  const coordinates = domain.vars.map(({ name, min, extent }, dim) => {
    const first = present(found.get(name), name);
    const start = starts[dim];
    const coordinate = start ? nodes.operation('add', 'i32', [atFound(start), first], span) : first;
    const exists = math.compare('le', first, integer(min + extent - 1, span), span);
    return choose(exists, coordinate, nodes.constant('i32', 0, span));
  });
  return [...coordinates, value];
}

/** Whether two copies of an expression might round differently, once the Funcs that it reads are inlined. */
function mayRegroup(program: Program, expr: Expr): boolean {
  if (reductionsIn([expr]).some(isInlineFloatSum)) return true;
  const reached = new Set(callsIn([expr]).map(({ name }) => name));
  for (const name of reached) {
    const func = program.funcs.get(name);
    if (!func) continue;
    program.nodes.spend(expr.span);
    if (floatSumsOf(func).length > 0) return true;
    for (const read of callsIn(funcExprs(func))) reached.add(read.name);
  }
  return false;
}

/** A read of a new Func that holds the terms. It gets them by an update, so no target computes them twice. */
function stored(program: Program, term: Expr, domain: RDom, span: Span): Expr {
  const { nodes, math } = program;
  const own = domain.vars.map(({ name }) => name);
  const free = new Set([term, ...domain.where].flatMap((expr) => [...freeVariables(expr)]));
  const outer = [...free].filter((name) => !own.includes(name));
  const variableNamed = (name: string): Expr => nodes.intern(variable(name, span));
  const pure = outer.map((_, at) => `_${at}`);
  const rename = nodes.substituter(new Map(outer.map((name, at) => [name, variableNamed(pure[at])])));

  const vars = [...pure, ...own.map((_, at) => `_${pure.length + at}`)];
  const name = program.freshName('terms.of.extremum');
  const func = program.addFunc({ name, span }, { vars, value: math.cast(integer(0, span), term.type, span) });
  const [value, ...where] = [term, ...domain.where].map(rename);
  program.addUpdate(func, { args: [...pure, ...own].map(variableNamed), value, domain: { ...domain, where }, span });
  program.termFuncs.add(name);
  return nodes.intern(call(name, term.type, [...outer, ...own].map(variableNamed), span));
}
