/** Half precision, which Node 20 lacks. Arrays hold f16 values as their IEEE bit patterns. */

// Constants are local to their functions: bundling turns a module's into variables, which slows these severalfold.

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);
let valueOfBits: Float32Array | undefined;

/** To nearest even, in one step from f64. */
export function roundToF16(value: number): number {
  const SMALLEST_NORMAL = 2 ** -14;
  // Halfway from the largest value, 65504, to 2^16.
  const OVERFLOW = 65520;
  // Veltkamp's splitting constant, which keeps 11 of an f64's 53 bits.
  const SPLITTER = 2 ** 42 + 1;
  // Its last place in f64 is worth 2^-24, the spacing of subnormals.
  const SUBNORMAL_ROUNDER = 2 ** 28;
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

export const encodeF16 = (value: number): number => bitsOfExactF16(roundToF16(value));

/** For a value that needs no rounding. Every NaN gets the same pattern. */
export function bitsOfExactF16(value: number): number {
  const INFINITY = 0x7c00;
  const QUIET_NAN = 0x7e00;
  const SMALLEST_NORMAL = 0x400;
  const REBIAS = (127 - 15) << 10;
  single[0] = value;
  const word = singleBits[0];
  const sign = (word >> 16) & 0x8000;
  const rest = ((word & 0x7fffffff) >> 13) - REBIAS;
  if (rest >= INFINITY) return Number.isNaN(value) ? QUIET_NAN : sign | INFINITY;
  return sign | (rest >= SMALLEST_NORMAL ? rest : (Math.abs(value) * 2 ** 24) | 0);
}

export const decodeF16 = (bits: number): number => f16Values()[bits];

/** The value of each bit pattern. */
export function f16Values(): Float32Array {
  valueOfBits ??= tabulate();
  return valueOfBits;
}

function tabulate(): Float32Array {
  const [SIGN, INFINITY] = [0x8000, 0x7c00];
  const table = new Float32Array(1 << 16).fill(NaN);
  for (let exponent = 0; exponent < 31; exponent++) {
    const unit = 2 ** (Math.max(1, exponent) - 25);
    for (let fraction = 0; fraction < 0x400; fraction++) {
      const value = (exponent === 0 ? fraction : 0x400 + fraction) * unit;
      table[(exponent << 10) | fraction] = value;
      table[SIGN | (exponent << 10) | fraction] = -value;
    }
  }
  table[INFINITY] = Infinity;
  table[SIGN | INFINITY] = -Infinity;
  return table;
}
