/** bfloat16: the upper half of an f32. Arrays hold its values as those 16 bits. */

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);
let valueOfBits: Float32Array | undefined;

/** To nearest even, in one step from f64. */
export function roundToBf16(value: number): number {
  const SMALLEST_NORMAL = 2 ** -126;
  // Halfway from the largest value to 2^128.
  const OVERFLOW = (2 - 2 ** -8) * 2 ** 127;
  // Veltkamp's splitting constant, which keeps 8 of an f64's 53 bits.
  const SPLITTER = 2 ** 45 + 1;
  // Its last place in f64 is worth 2^-133, the spacing of subnormals.
  const SUBNORMAL_ROUNDER = 2 ** -81;
  const magnitude = Math.abs(value);
  if (magnitude >= SMALLEST_NORMAL) {
    if (magnitude >= OVERFLOW) return value * Infinity;
    const scaled = value * SPLITTER;
    return scaled - (scaled - value);
  }
  if (value === 0) return value;
  const rounded = magnitude + SUBNORMAL_ROUNDER - SUBNORMAL_ROUNDER;
  return value < 0 ? -rounded : rounded;
}

/** For a value that needs no rounding. Every NaN gets the same pattern. */
export function bitsOfExactBf16(value: number): number {
  const QUIET_NAN = 0x7fc0;
  if (Number.isNaN(value)) return QUIET_NAN;
  single[0] = value;
  return singleBits[0] >>> 16;
}

export const encodeBf16 = (value: number): number => bitsOfExactBf16(roundToBf16(value));

export const decodeBf16 = (bits: number): number => bf16Values()[bits];

/** The value of each bit pattern. */
export function bf16Values(): Float32Array {
  valueOfBits ??= new Float32Array(Uint32Array.from({ length: 1 << 16 }, (_, bits) => bits << 16).buffer);
  return valueOfBits;
}
