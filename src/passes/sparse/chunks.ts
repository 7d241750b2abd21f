/**
 * Cuts rows of lengths that only the data give into chunks of one size, by Funcs that run on the device. With the rows
 * laid end to end, a chunk begins at each multiple of that size and takes what follows of the row that it begins in.
 * The part of a long row before its first chunk is its _head_. A short row is all head, and its chunks are empty.
 */
import type { Expr } from '../../ir/expr.js';
import type { Simplifier } from '../exprs/simplify.js';
import type { FuncWriter } from './func-writer.js';

/** Of the trees that add up lengths and offsets. */
const RADIX = 8;
/** Totals stop here, so that none wraps. A matrix with as many entries is not cut. */
export const MAX_TOTAL = 2 ** 27;
/** Fewer terms would not pay for finding a chunk's row and adding up its result. */
const MIN_CHUNK = 8;
/** Cutting a row costs about as much as this many trips. */
const CUTTING_TRIPS = 12;

/** Between the rows that empty chunks read: a prime, so that they go round all the rows. */
const IDLE_STRIDE = 37;

/** The rows and the chunks count from 0. */
export interface Chunks {
  readonly count: number;
  head(row: Expr): Expr;
  /** Of a row: the first of its chunks, and their number. */
  ofRow(row: Expr): { first: Expr; count: Expr };
  /** Of a chunk. `rank` counts the chunks before it in its row, and `left` it and those after it. */
  at(chunk: Expr): { row: Expr; start: Expr; terms: Expr; first: Expr; rank: Expr; left: Expr };
}

export type Table = (index: Expr) => Expr;

export function planChunks(
  lengthOf: Table,
  rows: number,
  count: number,
  writer: FuncWriter,
  exprs: Simplifier,
): Chunks {
  const op = exprs.op.bind(exprs);
  const int = (value: number): Expr => exprs.int(value, writer.span);
  const length = writer.table('length', rows, (row) => op('max', lengthOf(row), 0));
  const { offset, total } = prefixSums(length, rows, writer, exprs);
  const size = writer.scalar('size', op('max', op('div', op('add', total, count - 1), count), MIN_CHUNK));
  const isLong = (terms: Expr): Expr =>
    op('and', op('lt', op('add', size, CUTTING_TRIPS), terms), op('lt', total, MAX_TOTAL));
  const roundedUp = (terms: Expr): Expr => op('div', op('add', terms, op('sub', size, 1)), size);
  const beginning = (chunk: Expr): Expr => op('mul', op('add', chunk, 1), size);

  // A binary search, of no steps if no row is long or the chunk begins past the last term.
  const bits = Math.max(1, Math.ceil(Math.log2(rows)));
  const steps = writer.scalar('steps', op('select', isLong(writer.reduce('max', rows, length)), bits, 0));
  const hasTerms = (chunk: Expr): Expr => op('lt', beginning(chunk), total);
  const stepsOf = (chunk: Expr): Expr => op('select', hasTerms(chunk), steps, 0);
  const owner = writer.recurrence('row', count, { limit: bits, count: stepsOf }, (chunk, step, sofar) => {
    const candidate = op('min', op('add', sofar, op('shr', int(2 ** (bits - 1)), step)), rows - 1);
    return op('select', op('lt', offset(op('max', candidate, 0)), beginning(chunk)), candidate, sofar);
  });
  // An empty chunk reads a row too. If all read the same one, they would wait for one bank.
  const isUsed = (chunk: Expr): Expr => op('and', op('lt', int(0), steps), hasTerms(chunk));
  const rowOf = (chunk: Expr): Expr =>
    exprs.clamp(op('select', isUsed(chunk), owner(chunk), op('mod', op('mul', chunk, IDLE_STRIDE), rows)), 0, rows - 1);
  const start = writer.table('start', count, (chunk) => op('sub', beginning(chunk), offset(rowOf(chunk))));
  const rest = writer.table('rest', count, (chunk) => {
    const terms = length(rowOf(chunk));
    return op('select', op('and', isUsed(chunk), isLong(terms)), op('max', op('sub', terms, start(chunk)), 0), 0);
  });
  const head = writer.table('head', rows, (row) =>
    op('select', isLong(length(row)), op('sub', size, op('mod', offset(row), size)), length(row)),
  );

  return {
    count,
    head,
    ofRow: (row) => ({ first: op('div', offset(row), size), count: roundedUp(op('sub', length(row), head(row))) }),
    at: (chunk) => ({
      row: rowOf(chunk),
      start: start(chunk),
      terms: op('min', rest(chunk), size),
      first: op('div', op('sub', beginning(chunk), start(chunk)), size),
      rank: op('div', op('sub', start(chunk), 1), size),
      left: roundedUp(rest(chunk)),
    }),
  };
}

/** The sum of the values before each: sums of `RADIX` go up a tree, and offsets come down it. */
export function prefixSums(
  values: Table,
  extent: number,
  writer: FuncWriter,
  exprs: Simplifier,
): { offset: Table; total: Expr } {
  const op = exprs.op.bind(exprs);
  const zero = exprs.int(0, writer.span);
  const capped = (index: Expr): Expr => op('min', values(op('min', index, extent - 1)), MAX_TOTAL);
  const sumOf = (group: Expr, end: Expr): Expr =>
    writer.reduce('add', Math.min(RADIX, extent), (member) => {
      const index = op('add', op('mul', group, RADIX), member);
      return op('select', op('lt', index, end), capped(index), 0);
    });
  const all = exprs.int(extent, writer.span);
  if (extent <= RADIX)
    return {
      offset: writer.table('offset', extent, (at) => sumOf(zero, at)),
      total: writer.scalar('total', sumOf(zero, all)),
    };
  const groups = Math.ceil(extent / RADIX);
  const above = prefixSums(
    writer.table('sum', groups, (group) => sumOf(group, all)),
    groups,
    writer,
    exprs,
  );
  const offset = writer.table('offset', extent, (at) => {
    const group = op('div', at, RADIX);
    return op('add', above.offset(group), sumOf(group, at));
  });
  return { offset, total: above.total };
}
