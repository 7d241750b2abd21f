/** Where the language lets a target's values differ from ours: regrouped float sums, and transcendental functions. */
import type { Expr } from '../../ir/expr.js';
import { floatSumTerm, isInlineFloatSum } from '../../ir/float-sums.js';
import { funcExprs, type Pipeline } from '../../ir/pipeline.js';
import { visit } from '../../ir/traverse.js';

const TRANSCENDENTAL = new Set(['exp', 'log', 'pow', 'sin', 'cos', 'tanh']);

export const isTranscendental = (expr: Expr): boolean => expr.kind === 'op' && TRANSCENDENTAL.has(expr.op);

/** The Funcs whose values may differ, and a test of whether an expression's may. */
export function findFreedom(pipeline: Pipeline): { funcs: Set<string>; isInexact: (expr: Expr) => boolean } {
  const funcs = new Set<string>();
  const anyInexact = (roots: readonly Expr[]): boolean => {
    let found = false;
    visit(roots, (expr) => {
      found ||= isTranscendental(expr) || isInlineFloatSum(expr) || (expr.kind === 'call' && funcs.has(expr.name));
    });
    return found;
  };
  for (const func of pipeline.funcs) {
    if (anyInexact(funcExprs(func)) || func.updates.some((update) => floatSumTerm(func, update))) funcs.add(func.name);
  }
  return { funcs, isInexact: (expr) => anyInexact([expr]) };
}
