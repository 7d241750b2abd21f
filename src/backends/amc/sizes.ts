/** Rough counts of what expressions cost a lane. */

import { type Expr, isTranscendental, type RVar } from '../../ir/expr.js';
import { freeVariables, readsData } from '../../ir/traverse.js';
import { COST, spend } from '../../ir/work-limit.js';
import { SLICES } from '../../isa/amc/instructions.js';
import { usualPoints } from './dynamic/trips.js';

const OPERATIONS_IN_TRANSCENDENTAL = 30;

export const reads = (expr: Expr, dim: RVar): boolean => freeVariables(expr).has(dim.name);

/** Calls `action` once on each node that takes an instruction, with how often the loops of reductions run it. */
export function forEachInstruction(roots: readonly Expr[], action: (expr: Expr, times: number) => void): void {
  const seen = new Set<Expr>();
  const walk = (expr: Expr, times: number, isIndex: boolean): void => {
    // Most index arithmetic ends up in a base and a stride.
    if (seen.has(expr) || expr.args.length + Number(expr.kind === 'call') === 0 || (isIndex && !readsData(expr)))
      return;
    seen.add(expr);
    spend(COST.visit);
    const inside = expr.kind === 'reduce' ? times * usualPoints(expr.vars) : times;
    action(expr, inside);
    for (const arg of expr.args) walk(arg, inside, expr.kind === 'call');
  };
  for (const root of roots) walk(root, 1, false);
}

const operationsIn = (expr: Expr): number => (isTranscendental(expr) ? OPERATIONS_IN_TRANSCENDENTAL : 1);

export function instructionsIn(roots: readonly Expr[]): number {
  let instructions = 0;
  forEachInstruction(roots, (expr) => {
    instructions += operationsIn(expr);
  });
  return instructions;
}

/** For one element, where an access takes `accessCycles`. */
export function cyclesOf(roots: readonly Expr[], accessCycles: (read: Expr) => number): number {
  let cycles = 0;
  forEachInstruction(roots, (expr, times) => {
    cycles += times * (expr.kind === 'call' ? accessCycles(expr) : operationsIn(expr) / SLICES);
  });
  return cycles;
}
