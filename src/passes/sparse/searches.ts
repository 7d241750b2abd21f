/** Binary searches that run side by side, one in each lane, for as many steps as its own range needs. */
import type { Expr } from '../../ir/expr.js';
import { upTo } from '../../support/integers.js';
import type { Simplifier } from '../exprs/simplify.js';
import type { Table } from './chunks.js';
import type { FuncWriter } from './func-writer.js';

/** It holds for all numbers up to the answer, and for none above. */
type Test = (index: Expr, candidate: Expr) => Expr;

/** Answers that rise with the index are first found this far apart, which leaves the rest a short range. */
const COARSE_STEP = 32;

/** For each index, the largest number from `range.min` to `range.max` that passes. No range is longer than `limit`. */
export function search(
  extent: number,
  range: { readonly min: Table; readonly max: Table; readonly limit: number },
  passes: Test,
  writer: FuncWriter,
  exprs: Simplifier,
): Table {
  const op = exprs.op.bind(exprs);
  const bits = Math.max(1, Math.ceil(Math.log2(range.limit + 1)));
  const length: Table = (index) => op('sub', range.max(index), range.min(index));
  const steps: Table = (index) =>
    exprs.chain(
      'add',
      upTo(bits).map((bit) => op('min', op('shr', length(index), bit), 1)),
    );
  const found = writer.recurrence('search', extent, { limit: bits, count: steps }, (index, step, sofar) => {
    const half = op('shr', op('add', op('shr', length(index), step), 1), 1);
    const further = op('min', op('add', sofar, half), length(index));
    return op('select', passes(index, op('add', range.min(index), further)), further, sofar);
  });
  return (index) => op('add', range.min(index), found(index));
}

/** The same from 0 to `highest`, where no answer is below that of the index before. */
export function risingSearch(
  extent: number,
  highest: { readonly value: Expr; readonly limit: number },
  passes: Test,
  writer: FuncWriter,
  exprs: Simplifier,
): Table {
  const op = exprs.op.bind(exprs);
  const { limit } = highest;
  const whole = { min: () => exprs.int(0, writer.span), max: () => highest.value, limit };
  const groups = Math.ceil(extent / COARSE_STEP) + 1;
  const coarse = search(groups, whole, (group, at) => passes(op('mul', group, COARSE_STEP), at), writer, exprs);
  const min: Table = (index) => coarse(op('div', index, COARSE_STEP));
  const max: Table = (index) => coarse(op('add', op('div', index, COARSE_STEP), 1));
  return writer.table('found', extent, search(extent, { min, max, limit }, passes, writer, exprs));
}
