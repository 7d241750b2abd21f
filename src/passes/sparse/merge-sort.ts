/**
 * A stable merge sort made only of gathers. Each lane keeps one _block_ of the list. In a pass it searches for where its
 * block begins in the two runs that are merged, and takes its elements from there.
 */
import type { Expr } from '../../ir/expr.js';
import { roundUp, upTo } from '../../support/integers.js';
import type { Simplifier } from '../exprs/simplify.js';
import type { Table } from './chunks.js';
import type { FuncWriter } from './func-writer.js';
import { search } from './searches.js';

const BLOCK = 8;
/** A lane's slots: the keys of its block, where each came from, and how many the first run has given before each. */
const SLOT = { keys: 0, origins: BLOCK, taken: 2 * BLOCK, count: 3 * BLOCK + 1 };

export interface Sorted {
  readonly key: Table;
  /** The place that an element had before. */
  readonly origin: Table;
}

/** Reads a slot of a block. */
type Blocks = (at: readonly Expr[]) => Expr;

/** Sorts the first `length` of at most `capacity` keys. Those that follow must be larger than all of them. */
export function mergeSort(keyAt: Table, length: Expr, capacity: number, writer: FuncWriter, exprs: Simplifier): Sorted {
  const sorter = new Sorter(length, roundUp(capacity, BLOCK) / BLOCK, writer, exprs);
  let blocks = sorter.sortBlocks(keyAt);
  for (let run = BLOCK; run < capacity; run *= 2) blocks = sorter.merge(blocks, run);
  return {
    key: (place) => sorter.read(blocks, SLOT.keys, place),
    origin: (place) => sorter.read(blocks, SLOT.origins, place),
  };
}

class Sorter {
  private readonly op: Simplifier['op'];
  /** The length, in whole blocks. */
  private readonly end: Expr;

  constructor(
    private readonly length: Expr,
    private readonly blocks: number,
    private readonly writer: FuncWriter,
    private readonly exprs: Simplifier,
  ) {
    const op = exprs.op.bind(exprs);
    this.op = op;
    this.end = op('mul', op('div', op('add', length, BLOCK - 1), BLOCK), BLOCK);
  }

  /** The limit from data also keeps a planner from laying the reader out in blocks. */
  read(blocks: Blocks, first: number | Expr, place: Expr): Expr {
    const { op, exprs } = this;
    const within = exprs.clamp(op('min', place, this.end), 0, this.blocks * BLOCK - 1);
    return blocks([op('add', op('mod', within, BLOCK), first), op('div', within, BLOCK)]);
  }

  /** Each element goes to the slot that counts those before it. */
  sortBlocks(keyAt: Table): Blocks {
    const { op, writer, exprs } = this;
    const [slot, dim] = [writer.dimension('slot', SLOT.count), writer.dimension('block', this.blocks)];
    const block = writer.variable(dim);
    const placeOf = (member: Expr): Expr => op('add', op('mul', block, BLOCK), member);
    return writer.updated('sorted', [slot, dim], this.int(0), (own) => {
      const unsorted = (member: Expr): Expr => own([op('add', member, SLOT.taken), block]);
      const fill = writer.loop(BLOCK, this.trips(block, BLOCK), (member) => ({
        args: [op('add', op('mod', member, BLOCK), SLOT.taken), block],
        value: keyAt(op('min', placeOf(member), this.length)),
      }));
      const place = writer.loop(2 * BLOCK, this.trips(block, 2 * BLOCK), (trip) => {
        const member = op('mod', trip, BLOCK);
        const key = unsorted(member);
        const before = upTo(BLOCK).map((n) => {
          const other = unsorted(this.int(n));
          const isBefore = op('select', op('lt', this.int(n), member), op('le', other, key), op('lt', other, key));
          return op('select', isBefore, 1, 0);
        });
        return {
          args: [op('add', op('sub', trip, member), exprs.clamp(exprs.chain('add', before), 0, BLOCK - 1)), block],
          value: op('select', op('lt', trip, BLOCK), key, placeOf(member)),
        };
      });
      return [fill, place];
    });
  }

  /** Merges each pair of sorted runs of this many elements. */
  merge(blocks: Blocks, run: number): Blocks {
    const { op, writer, exprs } = this;
    const keyAt: Table = (place) => this.read(blocks, SLOT.keys, place);
    const runsOf = (block: Expr) => {
      const done = op('mul', op('mod', block, (2 * run) / BLOCK), BLOCK);
      const first = op('sub', op('mul', block, BLOCK), done);
      const second = op('add', first, run);
      const [inFirst, inSecond] = [first, second].map((start) => exprs.clamp(op('sub', this.end, start), 0, run));
      return { done, first, second, inFirst, inSecond };
    };
    /** Whether the first run gives the next element, once it has given `taken` of the `given` so far. */
    const takesFirst = (block: Expr, taken: Expr, given: Expr): Expr => {
      const { first, second, inFirst, inSecond } = runsOf(block);
      const other = op('sub', given, taken);
      const isLeast = op('le', keyAt(op('add', first, taken)), keyAt(op('add', second, other)));
      return op('and', op('lt', taken, inFirst), op('or', op('le', inSecond, other), isLeast));
    };
    const min: Table = (block) => op('max', op('sub', runsOf(block).done, runsOf(block).inSecond), 0);
    const max: Table = (block) => op('min', runsOf(block).done, runsOf(block).inFirst);
    const wasTaken = (block: Expr, taken: Expr): Expr =>
      takesFirst(block, op('sub', taken, 1), op('sub', runsOf(block).done, 1));
    const takenBefore = search(this.blocks, { min, max, limit: run }, wasTaken, writer, exprs);

    const [slot, dim] = [writer.dimension('slot', SLOT.count), writer.dimension('block', this.blocks)];
    const block = writer.variable(dim);
    const { done, first, second } = runsOf(block);
    return writer.updated('merged', [slot, dim], takenBefore(block), (own) => {
      const taken = (member: Expr): Expr => own([op('add', member, SLOT.taken), block]);
      const count = writer.loop(BLOCK, this.trips(block, BLOCK), (member) => ({
        args: [op('add', member, SLOT.taken + 1), block],
        value: op('add', taken(member), op('select', takesFirst(block, taken(member), op('add', done, member)), 1, 0)),
      }));
      const copy = writer.loop(2 * BLOCK, this.trips(block, 2 * BLOCK), (trip) => {
        const member = op('mod', trip, BLOCK);
        const inSecond = op('add', second, op('sub', op('add', done, member), taken(member)));
        const isFirst = op('lt', taken(member), taken(op('add', member, 1)));
        const source = op('select', isFirst, op('add', first, taken(member)), inSecond);
        return { args: [trip, block], value: this.read(blocks, op('sub', trip, member), source) };
      });
      return [count, copy];
    });
  }

  /** A block past the end takes none. */
  private trips(block: Expr, count: number): Expr {
    return this.op('select', this.op('lt', this.op('mul', block, BLOCK), this.length), count, 0);
  }

  private int(value: number): Expr {
    return this.exprs.int(value, this.writer.span);
  }
}
