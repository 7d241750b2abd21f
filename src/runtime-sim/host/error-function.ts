/** The host's `erf`. It shares no method with the reference's, so the two may differ in the last places of an f64. */

/** The series is the quicker below this, and the continued fraction above. */
const CROSSOVER = 2;
/** Each is enough for an f64 at the crossover. */
const SERIES_TERMS = 32;
const FRACTION_LEVELS = 56;
const ROOT_OF_PI = Math.sqrt(Math.PI);

export function errorFunction(x: number): number {
  const square = x * x;
  const density = Math.exp(-square) / ROOT_OF_PI;
  if (Math.abs(x) < CROSSOVER) {
    // Σ (2x²)^n / (1 · 3 · … · (2n + 1)), whose terms are all positive.
    let sum = 1;
    for (let n = SERIES_TERMS; n > 0; n--) sum = 1 + (sum * square) / (n + 0.5);
    return x * (2 * density * sum);
  }
  // Laplace's continued fraction for what remains to 1.
  let fraction = x;
  for (let level = FRACTION_LEVELS; level > 0; level--) fraction = x + level / 2 / fraction;
  return Math.sign(x) - density / fraction;
}
