/**
 * An update of the one slice that a Param or a loop's counter picks needs no loop along it. Each tile takes the point
 * that lies where that slice does in its own tile, and the condition masks all but one.
 *
 *   for x in 8 * tile + [0, 7] where x == step   →   x = 8 * tile + step % 8, where x == step
 */
import { type Expr, isOp } from '../../../ir/expr.js';
import { linearForm } from '../../../ir/linear.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import type { VariableRange } from '../../../passes/loops/build-loops.js';
import { isSameEverywhere } from './dynamic-loops.js';

/** `range` is that of the variable `name` in a tile, and starts at a multiple of its extent plus a constant. */
export function narrowedRange(
  name: string,
  range: VariableRange,
  where: readonly Expr[],
  exprs: Simplifier,
): VariableRange {
  const picks = ({ args: [variable, index] }: Expr): boolean =>
    variable.kind === 'var' && variable.name === name && index.kind !== 'const' && isSameEverywhere(index);
  const index = where.find((condition) => isOp(condition, 'eq') && picks(condition))?.args[1];
  if (!index) return range;
  const place = exprs.op('mod', exprs.op('sub', index, linearForm(range.min).offset), range.extent);
  return { min: exprs.op('add', range.min, place), extent: 1 };
}
