/** Input arrays that a few words describe in full, so that a failure can be printed. */
import type { NdArray, ScalarType } from '../../src/index.js';
import { allocateArray } from '../../src/support/nd-array.js';
import { isFloat, limitsOf, setElement } from '../../src/support/scalar-type.js';

/**
 * `whole`: integers so small that their float sums are exact in any order; `unit`: only −1, 0 and 1. `mild`: between
 * −1.5 and 1.5, so that long products stay in range. `extreme`: one in three is a corner case. `lengths`:
 * those of rows, mostly short, with a few under 0 and one of `LONG_ROW` or more. `offsets`: where such rows start.
 */
export type Flavour = 'whole' | 'unit' | 'mild' | 'varied' | 'extreme' | 'lengths' | 'offsets';

/** Longer than a vector, and than a row that is left whole. */
export const LONG_ROW = 70;

/** The shape is in NumPy's order. */
export type Sample = readonly [type: ScalarType, shape: readonly number[], flavour: Flavour, seed: number];

const FLOAT_CORNERS = [
  ...[0, 0.5, 1, 1.5, 2.5, 0.49999997, 127.5, 128, 255.5, 256, 32768, 65535.5, 2 ** 23 - 0.5, 2 ** 23 + 1],
  ...[2 ** 31 - 128, 2 ** 31, 2 ** 32 - 256, 2 ** 32, 2 ** -149, 2 ** -126, 3.4028234e38, Infinity, NaN],
].flatMap((value) => [value, -value]);

const F16_CORNERS = [
  ...[0, 1, 1 + 2 ** -10, 2 ** -11, 2 ** -24, 3 * 2 ** -24, 2 ** -14 - 2 ** -24, 2 ** -14, 2 ** -12, 256, 2048],
  ...[65504, Infinity, NaN],
].flatMap((value) => [value, -value]);

export function cornersOf(type: ScalarType): number[] {
  if (type === 'f16') return F16_CORNERS;
  if (isFloat(type)) return FLOAT_CORNERS;
  const { min, max } = limitsOf(type);
  const middle = Math.ceil(max / 2);
  const corners = [
    0,
    1,
    -1,
    2,
    7,
    8,
    16,
    31,
    32,
    33,
    -8,
    -32,
    2 ** 24 + 1,
    middle - 1,
    middle,
    max - 1,
    max,
    min + 1,
    min,
  ];
  return corners.filter((value) => min <= value && value <= max);
}

export function sampleArray(...[type, shape, flavour, seed]: Sample): NdArray {
  const array = allocateArray(type, shape);
  const corners = cornersOf(type);
  let state = seed;
  const below = (count: number): number => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * count);
  };
  const isSparse = flavour === 'lengths' || flavour === 'offsets';
  const longest = isSparse ? below(array.data.length) : -1;
  let offset = 0;
  const next = (at: number): number => {
    if (isSparse) {
      const length = at === longest ? LONG_ROW + below(2 * LONG_ROW) : below(7) - 1;
      offset += Math.max(0, length);
      return flavour === 'offsets' ? offset : [length, -(2 ** 31)][Number(below(16) === 0)];
    }
    if (type === 'bool') return below(2);
    if (flavour === 'unit') return below(3) - 1;
    if (flavour === 'mild') return 3 * (below(2 ** 24) / 2 ** 24 - 0.5);
    if (flavour === 'whole') return below(9) - (limitsOf(type).min < 0 ? 3 : 0);
    if (flavour === 'extreme' && below(3) === 0) return corners[below(corners.length)];
    if (isFloat(type)) return (below(2 ** 24) / 2 ** 24 - 0.3) * (below(2) === 0 ? 8 : 200);
    // The store wraps these into the type.
    return below(flavour === 'extreme' ? 2 : 16) === 0 ? below(2 ** 32) : below(200) - 30;
  };
  for (let i = 0; i < array.data.length; i++) setElement(type, array.data, i, next(i));
  return array;
}
