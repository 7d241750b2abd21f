/** Float sums over an RDom: the only arithmetic that a target may regroup. */

import type { InputRole } from '../support/input-role.js';
import { isFloat } from '../support/scalar-type.js';
import { type Expr, isOp, type Reduce } from './expr.js';
import { sourcesOfCarried } from './iterations.js';
import { type Func, funcExprs, type Input, type Pipeline, type Update } from './pipeline.js';
import { reductionOf } from './reduction.js';
import { sparseRoles } from './sparse-roles.js';
import { reductionsIn, visit } from './traverse.js';

export const isInlineFloatSum = (expr: Expr): expr is Reduce =>
  expr.kind === 'reduce' && expr.op === 'add' && isFloat(expr.type);

/** The term that an update adds, if the update is such a sum. */
export function floatSumTerm(func: Func, update: Update): Expr | undefined {
  if (!isFloat(func.type) || update.domain.vars.length === 0) return undefined;
  const reduction = reductionOf(func, update);
  return reduction?.op === 'add' ? reduction.term : undefined;
}

/** A Func's sums, inline or by update. */
export const floatSumsOf = (func: Func): (Reduce | Update)[] => [
  ...func.updates.filter((update) => floatSumTerm(func, update)),
  ...reductionsIn(funcExprs(func)).filter(isInlineFloatSum),
];

const floatSumTerms = (func: Func): Expr[] =>
  floatSumsOf(func).flatMap((sum) => ('domain' in sum ? (floatSumTerm(func, sum) ?? []) : sum.args[0]));

/** The inputs whose values reach such a sum. One that only gives coordinates or conditions does not. */
export function inputsFeedingFloatSums(pipeline: Pipeline): Set<string> {
  const feeding = new Set<string>();
  const carried = sourcesOfCarried(pipeline);
  let known: number;
  // A State takes values back to earlier Funcs, so a loop needs more than one pass.
  do {
    known = feeding.size;
    addFeeders(pipeline, feeding);
    for (const [name, [initial, next]] of carried) if (feeding.has(name)) feeding.add(initial).add(next);
  } while (carried.size > 0 && known !== feeding.size);
  return new Set(pipeline.inputs.map(({ name }) => name).filter((name) => feeding.has(name)));
}

function addFeeders(pipeline: Pipeline, feeding: Set<string>): void {
  for (const func of pipeline.funcs.toReversed()) {
    const values = new Set(floatSumTerms(func));
    if (func.updates.some((update) => floatSumTerm(func, update))) feeding.add(func.name);
    if (feeding.has(func.name)) for (const { value } of [func, ...func.updates]) values.add(value);
    for (const expr of values) {
      if (expr.kind === 'call') feeding.add(expr.name);
      else for (const operand of valueOperands(expr)) values.add(operand);
    }
  }
}

/** Whether the result of some float sum reaches `exp`, `tanh` or `erf`, which lose all trace of a large operand. */
function sumsMaySaturate({ funcs }: Pipeline): boolean {
  const summed = new Set<string>();
  const dependents = new Set<Expr>();
  for (const func of funcs) {
    if (func.updates.some((update) => floatSumTerm(func, update))) summed.add(func.name);
    const roots = funcExprs(func);
    visit(roots, (expr) => {
      const isSummed = isInlineFloatSum(expr) || (expr.kind === 'call' && summed.has(expr.name));
      if (isSummed || expr.args.some((arg) => dependents.has(arg))) dependents.add(expr);
    });
    if (roots.some((root) => dependents.has(root))) summed.add(func.name);
  }
  return [...dependents].some((expr) => isOp(expr, 'exp') || isOp(expr, 'tanh') || isOp(expr, 'erf'));
}

/** The Inputs, each with what decides the kind of its random data. */
export function inputsWithRoles(pipeline: Pipeline): (Input & InputRole)[] {
  const summed = inputsFeedingFloatSums(pipeline);
  const saturates = sumsMaySaturate(pipeline);
  const ranges = sparseRoles(pipeline);
  return pipeline.inputs.map((input) => ({
    ...input,
    ...(ranges.has(input.name) && { range: ranges.get(input.name) }),
    feedsFloatSum: summed.has(input.name),
    ...(saturates && summed.has(input.name) && { feedsActivation: true }),
  }));
}

function valueOperands(expr: Expr): readonly Expr[] {
  if (expr.kind === 'reduce') return expr.args.slice(0, 1);
  return isOp(expr, 'select') ? expr.args.slice(1) : expr.args;
}
