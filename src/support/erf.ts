/**
 * The error function, which JavaScript lacks: 2 / √π times the integral of exp(-t²) from 0 to x. It is Taylor's series
 * about the multiple of 1/16 just below |x|, where its value is worked out in integers.
 */

const NODES_IN_UNIT = 16;
/** From here on the result rounds to 1. */
const SATURATION = 6;
/** Over a step of 1/16, the next term is below 2^-60 of the sum. */
const DEGREE = 13;
const FRACTION_BITS = 256n;
/** The integral up to here is √π / 2 to within 10^-44. */
const FAR = 10;

/** By node, highest power first. */
const series: Float64Array[] = [];
let wholeIntegral: bigint | undefined;

export function erf(x: number): number {
  const size = Math.abs(x);
  if (!(size > 0 && size < SATURATION)) return Math.sign(x);
  const node = Math.floor(size * NODES_IN_UNIT);
  series[node] ??= seriesAt(node);
  const coefficients = series[node];
  const step = size - node / NODES_IN_UNIT;
  let sum = 0;
  for (let i = 0; i <= DEGREE; i++) sum = sum * step + coefficients[i];
  return Math.sign(x) * Math.min(sum, 1);
}

function seriesAt(node: number): Float64Array {
  wholeIntegral ??= integralTo(FAR * NODES_IN_UNIT);
  const overWhole = (value: bigint, whole: bigint): number =>
    Number((value << FRACTION_BITS) / whole) / 2 ** Number(FRACTION_BITS);
  const x = node / NODES_IN_UNIT;
  const terms = [
    overWhole(integralTo(node), wholeIntegral),
    overWhole(1n << FRACTION_BITS, wholeIntegral) * Math.exp(-x * x),
  ];
  // The function solves y'' = -2 x y'.
  for (let n = 0; n + 2 <= DEGREE; n++) {
    terms.push((-2 * (x * (n + 1) * terms[n + 1] + n * terms[n])) / ((n + 1) * (n + 2)));
  }
  return Float64Array.from(terms.reverse());
}

/** In fixed point: Σ (-1)^n x^(2n + 1) / (n! (2n + 1)). */
function integralTo(node: number): bigint {
  const [numerator, denominator] = [BigInt(node), BigInt(NODES_IN_UNIT)];
  let sum = 0n;
  for (let n = 0n, power = (numerator << FRACTION_BITS) / denominator; power !== 0n; n++) {
    sum += power / (2n * n + 1n);
    power = (-power * numerator ** 2n) / (denominator ** 2n * (n + 1n));
  }
  return sum;
}
