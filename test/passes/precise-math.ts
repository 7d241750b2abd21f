/** The transcendental functions of finite f64 values, in BigInt fixed point. It shares no method with the expansions. */

const BITS = 192n;
const ONE = 1n << BITS;
/** Enough of π to reduce the largest f64. */
const WIDE = 1280n;

/** `scaled · 2^exponent`. */
export interface Precise {
  readonly scaled: bigint;
  readonly exponent: number;
}

function exactly(x: number): Precise {
  const [bits] = new BigUint64Array(Float64Array.of(Math.abs(x)).buffer);
  const biased = Number(bits >> 52n);
  const size = BigInt.asUintN(52, bits) + (biased > 0 ? 1n << 52n : 0n);
  return { scaled: x < 0 ? -size : size, exponent: Math.max(biased, 1) - 1075 };
}

const inUnitsOf = ({ scaled, exponent }: Precise, unit: number): bigint => scaled << BigInt(exponent - unit);
const fixed = (x: number, bits = BITS): bigint => inUnitsOf(exactly(x), -Number(bits));
const precise = (scaled: bigint, power = 0): Precise => ({ scaled, exponent: power - Number(BITS) });

function sumOf(first: bigint, next: (term: bigint, n: bigint) => bigint): bigint {
  let sum = 0n;
  for (let term = first, n = 1n; term !== 0n; term = next(term, n++)) sum += term;
  return sum;
}

const PI = sumOf(2n << WIDE, (term, n) => (term * n) / (2n * n + 1n));
const LN2 = sumOf(ONE / 2n, (term, n) => (term * n) / (2n * n + 2n));
const expSeries = (r: bigint): bigint => sumOf(ONE, (term, n) => (term * r) / (n << BITS));
const expOf = (x: bigint): Precise => precise(expSeries(x % LN2), Number(x / LN2));

/** Two of Halley's steps from JavaScript's answer. */
function logOf(x: number): bigint {
  let guess = fixed(Math.log(x));
  for (let step = 0; step < 2; step++) {
    const power = expOf(guess);
    const wanted = inUnitsOf(exactly(x), power.exponent);
    guess += (2n * ONE * (wanted - power.scaled)) / (wanted + power.scaled);
  }
  return guess;
}

function sineOf(wide: bigint): Precise {
  const r = (wide % (2n * PI)) >> (WIDE - BITS);
  const square = (r * r) >> BITS;
  return precise(sumOf(r, (term, n) => (-term * square) / ((2n * n * (2n * n + 1n)) << BITS)));
}

/** Euler's series, for 0 ≤ t ≤ 1. */
function arctangentOf(t: bigint): bigint {
  const square = (t * t) >> BITS;
  return sumOf((t << BITS) / (ONE + square), (term, n) => (term * square * 2n * n) / ((ONE + square) * (2n * n + 1n)));
}

const HALF_TURN = PI >> (WIDE - BITS);
/** By Newton's steps. */
const ROOT_OF_PI = [1, 2, 3].reduce((root) => (root + (HALF_TURN << BITS) / root) / 2n, fixed(Math.sqrt(Math.PI)));

/** Below this, sin and tanh are their argument to far less than an ulp. */
const TINY = 2 ** -60;

export const PRECISE = {
  exp: (x: number) => expOf(fixed(x)),
  log: (x: number) => precise(logOf(x)),
  sin: (x: number) => (Math.abs(x) < TINY ? exactly(x) : sineOf(fixed(x, WIDE))),
  cos: (x: number) => sineOf(fixed(x, WIDE) + PI / 2n),
  tanh(x: number): Precise {
    if (Math.abs(x) < TINY) return exactly(x);
    const power = inUnitsOf(expOf(fixed(2 * Math.max(-50, Math.min(x, 50)))), -Number(BITS));
    return precise((ONE * (power - ONE)) / (power + ONE));
  },
  erf(x: number): Precise {
    const bounded = Math.max(-8, Math.min(x, 8));
    const square = (fixed(bounded) ** 2n) >> BITS;
    const series = sumOf(2n * ONE, (term, n) => (2n * term * square) / ((2n * n + 1n) << BITS));
    const [decay, factor] = [expOf(-square), exactly(bounded)];
    return { scaled: (series * decay.scaled * factor.scaled) / ROOT_OF_PI, exponent: decay.exponent + factor.exponent };
  },
  atan2(y: number, x: number): Precise {
    const [least, most] = [Math.min, Math.max].map((pick) => exactly(pick(Math.abs(x), Math.abs(y))));
    const ratio = {
      scaled: (least.scaled << BITS) / most.scaled,
      exponent: least.exponent - most.exponent - Number(BITS),
    };
    let angle = arctangentOf(inUnitsOf(ratio, -Number(BITS)));
    if (Math.abs(y) > Math.abs(x)) angle = HALF_TURN / 2n - angle;
    if (x < 0) angle = HALF_TURN - angle;
    const { scaled, exponent } = x > 0 && Math.abs(y / x) < TINY ? ratio : precise(angle);
    return { scaled: y < 0 ? -scaled : scaled, exponent };
  },
  pow(x: number, y: number): Precise {
    const { scaled, exponent } = expOf((fixed(y) * logOf(Math.abs(x))) >> BITS);
    return { scaled: x < 0 && y % 2 !== 0 ? -scaled : scaled, exponent };
  },
};

/** |actual - truth| in units of 2^unit. */
export function distance(actual: number, truth: Precise, unit: number): number {
  const spare = 16;
  return Math.abs(Number(inUnitsOf(exactly(actual), unit - spare) - inUnitsOf(truth, unit - spare))) / 2 ** spare;
}

/** The power of two that is its ulp as an f64. */
export const ulpOf = ({ scaled, exponent }: Precise): number =>
  Math.max(-1074, (scaled < 0n ? -scaled : scaled).toString(2).length + exponent - 53);
