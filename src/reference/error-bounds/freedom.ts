/** Where the language lets a target's values differ from ours: regrouped float sums, and transcendental functions. */

import { type Expr, isOp } from '../../ir/expr.js';
import { floatSumTerm, isInlineFloatSum } from '../../ir/float-sums.js';
import { statesOf } from '../../ir/iterations.js';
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
  /** The Funcs and States whose values may differ. */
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
  const isFree = (func: Func): boolean =>
    asWritten?.has(func.name)
      ? usesErf(func) || callsIn(funcExprs(func)).some(({ name }) => funcs.has(name))
      : anyInexact(funcExprs(func)) || func.updates.some((update) => floatSumTerm(func, update));
  // A State takes its freedom back to earlier Funcs.
  const states = statesOf(pipeline);
  let known: number;
  do {
    known = funcs.size;
    for (const func of pipeline.funcs) if (!funcs.has(func.name) && isFree(func)) funcs.add(func.name);
    for (const { initial, next, current, final } of states)
      if (funcs.has(initial) || funcs.has(next)) funcs.add(current).add(final);
  } while (states.length > 0 && known !== funcs.size);
  return { funcs, isInexact: (expr) => anyInexact([expr]) };
}
