/** Constants to more bits than an f64 holds, from their series. */
import { leadingBits } from '../formula.js';

/** 2^bits · atan(1 / n), or with a `sign` of 1 atanh. Each term may lose a unit. */
function inverseTangent(n: bigint, sign: 1n | -1n, bits: bigint): bigint {
  let sum = 0n;
  for (let power = (1n << bits) / n, odd = 1n; power !== 0n; power /= sign * n * n, odd += 2n) sum += power / odd;
  return sum;
}

/** 2^bits · 2π, by Machin's formula. */
const turn = (bits: bigint): bigint => 32n * inverseTangent(5n, -1n, bits) - 8n * inverseTangent(239n, -1n, bits);

const PAIR_BITS = 128n;

function pair(scaled: bigint, highBits: number): { readonly high: number; readonly low: number } {
  const unit = 2 ** Number(PAIR_BITS);
  const high = leadingBits(Number(scaled) / unit, highBits);
  return { high, low: Number(scaled - BigInt(high * unit)) / unit };
}

/** Each is `high + low`, with a `high` short enough for exact products. */
export const LN2 = pair(2n * inverseTangent(3n, 1n, PAIR_BITS), 40);
export const TURN = pair(turn(PAIR_BITS), 32);

export const DIGIT_BITS = 53;

/** 1 / 2π = Σ digit[i] · 2^(-53 i), where each digit is a multiple of 2^-53 within ±½. */
export function inverseTurnDigits(count: number): number[] {
  const bits = BigInt(DIGIT_BITS * (count + 1));
  let rest = (1n << (2n * bits)) / turn(bits);
  return Array.from({ length: count }, (_, i) => {
    const shift = BigInt(DIGIT_BITS * (count - i));
    const digit = (rest + (1n << (shift - 1n))) >> shift;
    rest -= digit << shift;
    return Number(digit) / 2 ** DIGIT_BITS;
  });
}
