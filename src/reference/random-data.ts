/** Seeded data for unbound inputs. They depend only on what a manifest holds, so `run` and `sim` draw the same. */

import { refuse } from '../support/diagnostic.js';
import { bitsOfFloat } from '../support/float-bits.js';
import type { InputRole, IntegerRange } from '../support/input-role.js';
import { sumOf } from '../support/integers.js';
import { allocateArray, elementCount, type NdArray } from '../support/nd-array.js';
import { isOutOfMemory } from '../support/out-of-memory.js';
import {
  bitsOf,
  bytesOf,
  formatOf,
  isFloat,
  isSigned,
  type ScalarType,
  setElement,
  type TypedArray,
} from '../support/scalar-type.js';
import { draw, mix } from './hash.js';
import { MAX_BYTES, printGiB } from './limits.js';
import { fillSparseHalves } from './sparse-halves.js';

export interface InputSignature extends InputRole {
  readonly name: string;
  readonly type: ScalarType;
  /** Innermost first. */
  readonly extents: readonly number[];
}

/** Nonzero elements in a whole array: products of two of them, each at most 3, then add up to less than 2^24. */
const NONZERO_IN_ARRAY = 2 ** 20;

const PAIRS_IN_PIECE = 4096;

const drawn = new WeakSet<TypedArray>();

/** Drawn data are all finite, which spares the evaluator a pass over them. They never reach a caller who might edit them. */
export const wasDrawn = (data: TypedArray): boolean => drawn.has(data);

const SMALLER = 'use smaller extents';

const bytesIn = ({ type, extents }: InputSignature): number => elementCount(extents) * bytesOf(type);

/** Refuses the unbound inputs of a run, if they are too large together. */
export function checkDrawable(inputs: readonly InputSignature[]): void {
  const bytes = sumOf(inputs.map(bytesIn));
  if (bytes <= MAX_BYTES) return;
  refuse(`the inputs would take ${printGiB(bytes)} of random data; the limit is ${printGiB(MAX_BYTES)}`, {
    help: SMALLER,
  });
}

function allocateInput(input: InputSignature): NdArray {
  try {
    return allocateArray(input.type, input.extents.toReversed());
  } catch (error) {
    if (!isOutOfMemory(error)) throw error;
    return refuse(`there is not enough memory for the input \`${input.name}\` (${printGiB(bytesIn(input))})`, {
      help: SMALLER,
    });
  }
}

export function randomInput(input: InputSignature, seed: number): NdArray {
  const array = allocateInput(input);
  const stream = [...input.name].reduce((hash, letter) => mix(hash + letter.charCodeAt(0)), mix(seed + 1));
  const isHalf = isFloat(input.type) && bitsOf(input.type) === 16;
  if (input.range) fillRange(array, stream, input.range);
  else if (input.feedsActivation && isFloat(input.type)) fillWeights(array, stream);
  else if (input.feedsFloatSum) (isHalf ? fillSparseHalves : fillSparse)(array, stream, mix(seed));
  else if (isHalf) fillUnitIntervalHalves(array, stream);
  else if (isFloat(input.type)) fillUnitInterval(array, stream);
  else fillIntegers(array, stream);
  drawn.add(array.data);
  return array;
}

function fillRange({ dtype, shape, data }: NdArray, stream: number, { min, max, isAscending }: IntegerRange): void {
  for (let i = 0; i < data.length; i++)
    setElement(dtype, data, i, min + Math.floor(((draw(stream, i) >>> 0) / 2 ** 32) * (max - min + 1)));
  const length = shape.at(-1) ?? 1;
  for (let start = 0; isAscending && start < data.length; start += length) {
    data.subarray(start, start + length).sort();
    setElement(dtype, data, start + length - 1, max);
    setElement(dtype, data, start, min);
  }
}

function fillUnitInterval({ dtype, data }: NdArray, stream: number): void {
  const unit = (index: number): number => (draw(stream, index) >>> 8) / 2 ** 24;
  if (dtype === 'f32') for (let i = 0; i < data.length; i++) data[i] = unit(i);
  else for (let i = 0; i < data.length; i++) setElement(dtype, data, i, unit(i) + unit(~i) / 2 ** 24);
}

/** Of mean 0, and scaled as a network's weights are, so that a sum along the rows keeps the size of its other factor. */
function fillWeights({ dtype, shape, data }: NdArray, stream: number): void {
  const fanIn = shape.length > 1 ? shape[shape.length - 1] : 1;
  // A uniform variable in ±√3 has variance 1.
  const step = Math.sqrt(3 / fanIn) / 2 ** 31;
  for (let i = 0; i < data.length; i++) setElement(dtype, data, i, draw(stream, i) * step);
}

/** For a 16-bit float: multiples of its unit roundoff, two from each draw. */
function fillUnitIntervalHalves({ dtype, data }: NdArray, stream: number): void {
  const { unitRoundoff } = formatOf(dtype);
  const steps = Uint16Array.from({ length: 2 ** 11 }, (_, step) => bitsOfFloat(dtype, (step * unitRoundoff) % 1));
  const pairs = new Int32Array(data.buffer, 0, data.length >> 1);
  // In pieces, so that the engine compiles the loop as a function of its own.
  for (let start = 0; start < pairs.length; start += PAIRS_IN_PIECE)
    fillPairs(pairs, start, Math.min(pairs.length, start + PAIRS_IN_PIECE), steps, stream);
  if (data.length % 2 === 1) data[data.length - 1] = steps[draw(stream, pairs.length) & 0x7ff];
}

function fillPairs(pairs: Int32Array, start: number, end: number, steps: Uint16Array, stream: number): void {
  for (let i = start; i < end; i++) {
    const word = draw(stream, i);
    pairs[i] = steps[word & 0x7ff] | (steps[word >>> 21] << 16);
  }
}

/** Mostly 0 to 255, as pixels, bins and indices are; one in sixteen is from the whole of the type. */
function fillIntegers({ dtype, data }: NdArray, stream: number): void {
  const usual = 2 ** Math.min(8, bitsOf(dtype)) - 1;
  const rare = dtype === 'bool' ? 1 : -1;
  for (let i = 0; i < data.length; i++) {
    const word = draw(stream, i);
    data[i] = word >>> 28 === 0 ? mix(word) & rare : word & usual;
  }
}

/** Inputs share their `pattern` of zeros, so that the products in a long dot product are not all zero. */
function fillSparse({ dtype, data }: NdArray, stream: number, pattern: number): void {
  const density = Math.min(1, NONZERO_IN_ARRAY / data.length);
  const values = smallValues(dtype);
  const threshold = Math.ceil(density * 2 ** 30);
  for (let i = 0; i < data.length; i++) {
    if (draw(pattern, i) >>> 2 < threshold) setElement(dtype, data, i, values[(draw(stream, i) >>> 2) % values.length]);
  }
}

function smallValues(dtype: ScalarType): number[] {
  if (dtype === 'bool') return [1];
  return isSigned(dtype) ? [-1, 1, 2, 3] : [1, 2, 3];
}
