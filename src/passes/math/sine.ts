/**
 * sin and cos, both as the sine of an angle in ±π/2. That angle has a small absolute error, so near the zeros other
 * than sin 0 it is the absolute tolerance that holds.
 */
import {
  type Argument,
  EXPONENT_BIAS,
  type Formula,
  FRACTION_BITS,
  largestMagnitude,
  leadingBits,
  polynomial,
  ROUNDER,
  SIGN_BIT,
} from './formula.js';

/**
 * sin r ≈ r · P(r²): degree 9, minimax on |r| ≤ 1.58 by Lawson's iteration. The last bits were then searched so that
 * π/2 gives 1 and nothing gives more, which leaves a relative error of 5e-8.
 */
const SINE = [1, -0.16666663, 0.008333067, -0.00019808894, 2.6040238e-6];

/** Up to these, subtracting periods in two or three parts is accurate enough. */
const TWO_PART_LIMIT = 2 ** 12;
const THREE_PART_LIMIT = 2 ** 16;

/** ⌊2^169 / 2π⌋, most significant word first. */
const INVERSE_TURN = [0x51, 0x7cc1b727, 0x220a94fe, 0x13abe8fa, 0x9a6ee06d, 0xb14acc9e];
/** A phase is an i32 that wraps once a turn. */
const TURN = 2 ** 32;
const RADIANS_PER_UNIT = (2 * Math.PI) / TURN;

export function sin({ value: x, range }: Argument): Formula {
  const limit = largestMagnitude(range);
  if (limit <= Math.fround(Math.PI / 2)) return sineNearZero(x);
  if (limit <= THREE_PART_LIMIT) {
    const rounded = x.mul(1 / Math.PI).add(ROUNDER);
    const angle = subtractPeriods(x, rounded.sub(ROUNDER), Math.PI, limit);
    const signIfOdd = rounded.reinterpret('u32').shl(31);
    return sineNearZero(angle).reinterpret('u32').xor(signIfOdd).reinterpret('f32');
  }
  const fromPeak = phaseOf(x).sub(TURN / 4);
  const angle = x.constant(Math.PI / 2).sub(magnitudeOfPhase(fromPeak, x));
  return sineNearZero(angle.unless(x.apply('abs').lt(1), x));
}

export function cos({ value: x, range }: Argument): Formula {
  const angle = distanceFromPeak(x, largestMagnitude(range));
  return sineNearZero(x.constant(Math.PI / 2).sub(angle));
}

/** How far x, which lies in ±`limit`, is from a multiple of 2π. */
function distanceFromPeak(x: Formula, limit: number): Formula {
  const size = x.apply('abs');
  if (limit <= Math.fround(Math.PI)) return size;
  if (limit > THREE_PART_LIMIT) return magnitudeOfPhase(phaseOf(x), x).unless(size.lt(1), size);
  const turns = x.mul(0.5 / Math.PI).apply('round');
  return subtractPeriods(x, turns, 2 * Math.PI, limit).apply('abs');
}

const sineNearZero = (angle: Formula): Formula => angle.mul(polynomial(angle.mul(angle), SINE));

/** Cody and Waite's reduction: every part of the period but the last has an exact product with `count`. */
function subtractPeriods(x: Formula, count: Formula, period: number, limit: number): Formula {
  const high = leadingBits(period, 9);
  const middle = leadingBits(period - high, 9);
  const parts = limit <= TWO_PART_LIMIT ? [high, period - high] : [high, middle, period - high - middle];
  return parts.reduce((rest, part) => rest.add(count.mul(-part)), x);
}

/** In radians; NaN unless `x` is finite. */
function magnitudeOfPhase(phase: Formula, x: Formula): Formula {
  return phase.cast('f32').apply('abs').mul(RADIANS_PER_UNIT).add(x.mul(0));
}

/**
 * Payne and Hanek's reduction, for finite |x| ≥ 1: the whole significand of x times the 64 bits of 1 / 2π that its
 * exponent makes matter. The high word's product wraps, which drops whole turns; the low word's needs only f32.
 */
function phaseOf(x: Formula): Formula {
  const bits = x.reinterpret('u32');
  const fractionMask = 2 ** FRACTION_BITS - 1;
  const wholeExponent = (EXPONENT_BIAS + FRACTION_BITS) << FRACTION_BITS;
  const significand = bits
    .and(SIGN_BIT + fractionMask)
    .or(wholeExponent)
    .reinterpret('f32');
  const [high, low] = inverseTurnFrom(bits.shr(FRACTION_BITS).sub(EXPONENT_BIAS));
  const carry = significand.mul(low.cast('f32')).mul(2 ** -32);
  return carry.cast('i32').add(significand.cast('i32').mul(high.cast('i32')));
}

/** The two words of `INVERSE_TURN` that start at a bit, given by the low seven bits of `position`. */
function inverseTurnFrom(position: Formula): Formula[] {
  let words = INVERSE_TURN.map((word) => position.constant(word));
  for (const stride of [2, 1]) {
    const skips = position.constant(0).lt(position.and(32 * stride));
    words = words.slice(stride).map((later, i) => words[i].unless(skips, later));
  }
  const left = position.and(31);
  const right = position.constant(32).sub(left);
  const leftFactor = position.constant(1).shl(left);
  return words.slice(1).map((next, i) => next.shr(right).add(words[i].mul(leftFactor)));
}
