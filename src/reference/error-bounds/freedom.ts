/** Where the language lets a target's values differ from ours: regrouped float sums, and transcendental functions. */

import { type Expr, isOp } from '../../ir/expr.js';
import { floatSumTerm, isInlineFloatSum } from '../../ir/float-sums.js';
import { type Func, funcExprs, type Pipeline } from '../../ir/pipeline.js';
import type { RoundingChoices } from '../../ir/rounding-choices.js';
import { callsIn, visit } from '../../ir/traverse.js';

const TRANSCENDENTAL = new Set(['exp', 'log', 'pow', 'sin', 'cos', 'tanh', 'erf', 'atan2']);

export const isTranscendental = (expr: Expr): boolean => expr.kind === 'op' && TRANSCENDENTAL.has(expr.op);

/** The host has an `erf` of its own, so even a Func that it computes as written may differ in that. */
export function usesErf(func: Func): boolean {
  let found = false;
  visit(funcExprs(func), (expr) => {
    found ||= isOp(expr, 'erf');
  });
  return found;
}

export interface Freedom {
  /** The Funcs whose values may differ. */
  readonly funcs: ReadonlySet<string>;
  /** Whether an expression itself, or a Func that it reads, leaves a target any freedom. */
  isInexact(expr: Expr): boolean;
}

/** What a build says it computes as written differs only if what it reads does. */
export function findFreedom(pipeline: Pipeline, { asWritten, inOrder }: RoundingChoices = {}): Freedom {
  const isFreeSum = (expr: Expr): boolean => isInlineFloatSum(expr) && !inOrder?.has(expr);
  const funcs = new Set<string>();
  const anyInexact = (roots: readonly Expr[]): boolean => {
    let found = false;
    visit(roots, (expr) => {
      found ||= isTranscendental(expr) || isFreeSum(expr) || (expr.kind === 'call' && funcs.has(expr.name));
    });
    return found;
  };
  for (const func of pipeline.funcs) {
    const isFree = asWritten?.has(func.name)
      ? usesErf(func) || callsIn(funcExprs(func)).some(({ name }) => funcs.has(name))
      : anyInexact(funcExprs(func)) || func.updates.some((update) => floatSumTerm(func, update));
    if (isFree) funcs.add(func.name);
  }
  return { funcs, isInexact: (expr) => anyInexact([expr]) };
}
