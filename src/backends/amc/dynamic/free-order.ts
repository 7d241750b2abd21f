/** Which loops of an update with a dynamic domain may run side by side. */
import { sameExpr } from '../../../ir/equal.js';
import type { Expr } from '../../../ir/expr.js';
import { linearForm } from '../../../ir/linear.js';
import { type Func, type Update, updateExprs } from '../../../ir/pipeline.js';
import { independentRVars, type ReductionOp, reductionOf } from '../../../ir/reduction.js';
import { callsIn, readersOf, readsAnyOf } from '../../../ir/traverse.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { wrapped } from '../vector/addresses.js';

const IDEMPOTENT_OPS: readonly ReductionOp[] = ['min', 'max', 'and', 'or'];

const namesOf = ({ domain }: Update): Set<string> => new Set(domain.vars.map(({ name }) => name));

/**
 * All the points that write an element give it the same value, however many came before: `f(g(r)) = min(f(g(r)), c)`.
 * An element then has only an old and a new value, so lanes may write it at once.
 */
export function isIdempotent(func: Func, update: Update): boolean {
  const { args, value, domain } = update;
  const ownReads = callsIn(updateExprs(update)).filter(({ name }) => name === func.name);
  if (!ownReads.every((read) => read.args.every((arg, dim) => sameExpr(arg, args[dim])))) return false;
  const readers = readersOf(func.name, [...args, value]);
  const reduction = reductionOf(func, { ...update, domain: { ...domain, where: [] } });
  const term = reduction && IDEMPOTENT_OPS.includes(reduction.op) ? reduction.term : value;
  if ([...args, term].some((expr) => readers.has(expr))) return false;
  // The coordinates are the same for all those points, so only what lies outside them can differ.
  const coordinates = new Set(args);
  const seen = new Set<Expr>();
  const varies = (expr: Expr): boolean => {
    if (seen.has(expr) || coordinates.has(expr) || !readsAnyOf(expr, namesOf(update))) return false;
    seen.add(expr);
    return expr.kind === 'var' || expr.args.some(varies);
  };
  return !varies(term);
}

/** As `independentRVars`, but dynamic ones count too, and an offset that all points share does not matter. */
export function freeRVars(func: Func, update: Update, exprs: Simplifier): Set<string> {
  const names = namesOf(update);
  const written = update.args.map(exprs.simplify);
  if (isIdempotent(func, { ...update, args: written })) return names;
  const ownReads = callsIn(updateExprs(update)).filter(({ name }) => name === func.name);
  const readers = readersOf(func.name, written);
  const isFixed = (atom: Expr): boolean => !readsAnyOf(atom, new Set([...names, ...func.vars])) && !readers.has(atom);
  const args = written.map((arg, dim) => {
    const isShared = ownReads.every((read) => sameExpr(read.args[dim], arg));
    const terms = isShared ? linearForm(arg).terms.filter(({ atom }) => !isFixed(atom)) : [];
    return exprs.sum(terms.map(wrapped), 0, update.span);
  });
  const vars = update.domain.vars.map((rvar) => ({ ...rvar, isDynamic: false }));
  const value = exprs.int(0, update.span);
  return independentRVars(func, { ...update, args, value, domain: { vars, where: [] } });
}
