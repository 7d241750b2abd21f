/** Float sums over an RDom: the only arithmetic that a target may regroup. */
import { isFloat } from '../support/scalar-type.js';
import type { Expr, Reduce } from './expr.js';
import { type Func, funcExprs, type Pipeline, type Update } from './pipeline.js';
import { reductionOf } from './reduction.js';
import { visit } from './traverse.js';

export const isInlineFloatSum = (expr: Expr): expr is Reduce =>
  expr.kind === 'reduce' && expr.op === 'add' && isFloat(expr.type);

/** The term that an update adds, if the update is such a sum. */
export function floatSumTerm(func: Func, update: Update): Expr | undefined {
  if (!isFloat(func.type) || update.domain.vars.length === 0) return undefined;
  const reduction = reductionOf(func, update);
  return reduction?.op === 'add' ? reduction.term : undefined;
}

/** The terms of a Func's sums, inline or by update. */
function floatSumTerms(func: Func): Expr[] {
  const terms = func.updates.flatMap((update) => floatSumTerm(func, update) ?? []);
  visit(funcExprs(func), (expr) => {
    if (isInlineFloatSum(expr)) terms.push(expr.args[0]);
  });
  return terms;
}

/** The inputs whose values reach such a sum. One that only gives coordinates or conditions does not. */
export function inputsFeedingFloatSums(pipeline: Pipeline): Set<string> {
  const feeding = new Set<string>();
  for (const func of pipeline.funcs.toReversed()) {
    const values = new Set(floatSumTerms(func));
    if (func.updates.some((update) => floatSumTerm(func, update))) feeding.add(func.name);
    if (feeding.has(func.name)) for (const { value } of [func, ...func.updates]) values.add(value);
    for (const expr of values) {
      if (expr.kind === 'call') feeding.add(expr.name);
      else for (const operand of valueOperands(expr)) values.add(operand);
    }
  }
  return new Set(pipeline.inputs.map(({ name }) => name).filter((name) => feeding.has(name)));
}

function valueOperands(expr: Expr): readonly Expr[] {
  if (expr.kind === 'reduce') return expr.args.slice(0, 1);
  return expr.kind === 'op' && expr.op === 'select' ? expr.args.slice(1) : expr.args;
}
