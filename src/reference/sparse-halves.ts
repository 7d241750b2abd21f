/**
 * Random data for sums of 16-bit floats. f16 holds whole numbers only up to 2^11, and bf16 up to 2^8, so however long an
 * array is, a line along its longest axis gets at most a few hundred nonzero elements. Only those are drawn.
 *
 * A line is cut into cells, each with a meeting point that all inputs agree on, so that products are not all zero.
 * A wide array fills one cell of each pair, half the time at its meeting point. A vector, or an array of a few lines, is
 * dense: its elements are each sent to a whole machine at once, so that a zero would hide a wrong command.
 */

import { bitsOfFloat } from '../support/float-bits.js';
import { productOf, upTo } from '../support/integers.js';
import type { NdArray } from '../support/nd-array.js';
import { formatOf } from '../support/scalar-type.js';
import { draw } from './hash.js';

/** Of the whole numbers that a type holds. Products of two values, each at most 2, then add up to half of those. */
const CELLS_SHARE = 1 / 8;
/** Mixed signs and few twos keep a layer's sums small enough for the next layer's to be exact too. */
const VALUES = [-2, -1, -1, -1, 1, 1, 1, 2];
/** An array with no more lines than this is filled as a vector is. */
const MAX_DENSE_LINES = 32;
/** The sum of the squares of this many values is still finite in f16. */
const MAX_DENSE_LENGTH = 2 ** 14;
/** Past this ratio of height to width, the columns' few elements leave most rows empty. */
const TALL = 16;
/** Shorter rows are more likely to be channels than the terms of a sum. */
const SHORTEST_TOPPED_UP = 32;
const ADDED_TO_ROW = 4;

/** `pattern` is the same for all inputs, and `stream` is this one's own. */
export function fillSparseHalves({ dtype, shape, data }: NdArray, stream: number, pattern: number): void {
  const values = Uint16Array.from(VALUES, (value) => bitsOfFloat(dtype, value));
  const maxCells = CELLS_SHARE / formatOf(dtype).unitRoundoff;
  const length = Math.max(1, ...shape);
  const stride = productOf(shape.slice(shape.lastIndexOf(length) + 1));
  const cells = cellsOf(length, maxCells, pattern);
  const isDense = data.length <= MAX_DENSE_LINES * length;
  const filled = isDense ? densePositions(cells, pattern) : undefined;
  for (let block = 0; block < data.length; block += length * stride) {
    for (let start = block; start < block + stride; start++) {
      if (filled) for (const at of filled) data[start + at * stride] = values[draw(stream, start + at * stride) & 7];
      else fillLine(data, values, start, stride, cells, draw(stream, start));
    }
  }
  const width = shape[shape.length - 1];
  if (!isDense && width >= SHORTEST_TOPPED_UP && length > TALL * width)
    topUpRows(data, values, cellsOf(width, maxCells, pattern), ~stream);
}

/** Every position of a line that is short enough, and else the meeting points with an even scatter of others. */
function densePositions({ length, meetings }: Cells, pattern: number): number[] {
  const gap = Math.ceil(length / MAX_DENSE_LENGTH);
  const scattered = upTo(Math.floor(length / gap)).map((n) => n * gap + ((draw(~pattern, n) >>> 1) % gap));
  return [...scattered, ...meetings];
}

interface Cells {
  /** Of the line. */
  readonly length: number;
  readonly width: number;
  readonly meetings: Int32Array;
}

function cellsOf(length: number, maxCells: number, pattern: number): Cells {
  const width = Math.max(2, Math.ceil(length / maxCells));
  const meetings = Int32Array.from(
    { length: Math.ceil(length / width) },
    (_, cell) => cell * width + ((draw(pattern, cell) >>> 1) % width),
  );
  // The ends are where a compiler is most likely to lose a term.
  meetings[0] = 0;
  meetings[meetings.length - 1] = length - 1;
  return { length, width, meetings };
}

function fillLine(
  data: NdArray['data'],
  values: Uint16Array,
  start: number,
  stride: number,
  cells: Cells,
  stream: number,
): void {
  const { length, width, meetings } = cells;
  for (let pair = 0; pair < meetings.length; pair += 2) {
    const word = draw(stream, pair);
    const cell = Math.min(meetings.length - 1, pair + ((word >> 3) & 1));
    const anywhere = Math.min(length - 1, cell * width + ((word >>> 5) % width));
    // A branch on a random bit would be mispredicted half the time.
    const position = anywhere + ((word >> 4) & 1) * (meetings[cell] - anywhere);
    data[start + position * stride] = values[word & 7];
  }
}

function topUpRows(data: NdArray['data'], values: Uint16Array, { length, meetings }: Cells, stream: number): void {
  for (let start = 0; start < data.length; start += length) {
    for (let i = 0; i < ADDED_TO_ROW; i++) {
      const word = draw(stream, start + i);
      data[start + meetings[(word >>> 3) % meetings.length]] = values[word & 7];
    }
  }
}
