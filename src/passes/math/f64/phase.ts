/**
 * Payne and Hanek's reduction, with selects for a table. A large x is a whole number times 2^(53 k), so the first k
 * digits of 1 / 2π give only whole turns, and the next three give its phase to 2^-55 of a turn.
 */
import type { Formula } from '../formula.js';
import { DIGIT_BITS, inverseTurnDigits } from './constants.js';
import { EXPONENT_BIAS, FRACTION_BITS, HIGH_FRACTION_BITS, powerOfTwo, ROUNDER, shortened } from './words.js';

const WINDOW = 3;
/** x is cut into 26 and 27 bits, and a digit into 26 and 26, so that every product of two parts is exact. */
const PART_BITS = 26;
const DIGIT_ROUNDER = ROUNDER * 2 ** -(PART_BITS + 1);
const DIGIT_WEIGHT = 2 ** -DIGIT_BITS;

/** x / 2π - `origin`, less the nearest whole number, for x in ±`limit`. NaN unless x is finite. */
export function phaseOf(x: Formula, limit: number, origin: number): Formula {
  const { scaled, digits } = windowOf(x, limit);
  const high = shortened(scaled, PART_BITS);
  const parts = [high, scaled.sub(high)];
  const exactProducts = (digit: Formula, weight: number): Formula[] => {
    const leading = digit.add(DIGIT_ROUNDER).sub(DIGIT_ROUNDER);
    return [leading, digit.sub(leading)].flatMap((half) => parts.map((part) => part.mul(half.mul(weight))));
  };
  const last = scaled.mul(digits[2].mul(DIGIT_WEIGHT ** 2)).sub(origin);
  // Whole turns leave each product before it is added, so only small sums round.
  return [...exactProducts(digits[0], 1), ...exactProducts(digits[1], DIGIT_WEIGHT)].reduce(
    (sum, product) => product.sub(product.add(sum).apply('round')).add(sum),
    last,
  );
}

/** x / 2^(53 k), which is below 2^105, and the digits from number k on. */
function windowOf(x: Formula, limit: number): { scaled: Formula; digits: Formula[] } {
  const largestExponent = Math.min(Math.log2(limit) + 1, EXPONENT_BIAS);
  const most = Math.max(0, Math.floor((largestExponent - FRACTION_BITS) / DIGIT_BITS));
  let digits = inverseTurnDigits(most + WINDOW).map((digit) => x.constant(digit));
  if (most === 0) return { scaled: x, digits };

  const biased = x.apply('abs').word('high').shr(HIGH_FRACTION_BITS);
  const k = biased
    .sub(EXPONENT_BIAS + FRACTION_BITS)
    .max(0)
    .div(DIGIT_BITS);
  for (let stride = 2 ** Math.floor(Math.log2(most)); stride >= 1; stride /= 2) {
    const skips = k.constant(0).lt(k.and(stride));
    const later = digits.slice(stride);
    digits = digits.slice(0, stride - 1 + WINDOW).map((digit, i) => (later[i] ? digit.unless(skips, later[i]) : digit));
  }
  return { scaled: x.mul(powerOfTwo(k.mul(-DIGIT_BITS))), digits };
}
