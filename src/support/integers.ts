export const gcd = (a: number, b: number): number => (b === 0 ? Math.abs(a) : gcd(b, a % b));
export const lcm = (a: number, b: number): number => (a / gcd(a, b)) * b;
export const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;
export const roundDown = (value: number, step: number): number => Math.floor(value / step) * step;

/** Never negative, unlike `%`. */
export const modulo = (value: number, divisor: number): number => value - roundDown(value, Math.abs(divisor));

export const isPowerOfTwo = (value: number): boolean => value > 0 && Number.isInteger(Math.log2(value));

/** 0, 1, …, count - 1. */
export function upTo(count: number): number[] {
  const numbers: number[] = [];
  for (let n = 0; n < count; n++) numbers.push(n);
  return numbers;
}

export const divisorsOf = (value: number): number[] => upTo(value + 1).filter((d) => d > 0 && value % d === 0);
export const sumOf = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
export const productOf = (values: readonly number[]): number => values.reduce((total, value) => total * value, 1);

export function bitCount(word: number): number {
  let count = 0;
  for (let rest = word | 0; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** A step of at most `most` through `count` things: one that divides them if it is not much less, else an even one. */
export function evenStep(count: number, most: number, multiple = 1): number {
  if (count <= most) return count;
  for (let step = most; step >= 0.7 * most; step -= multiple) if (count % step === 0) return step;
  return roundUp(Math.ceil(count / Math.ceil(count / most)), multiple);
}

/** Ways to factor at most `total` among claimants that can each use so many. The last takes all that are left. */
export function shareOut([most, ...rest]: readonly number[], total: number): number[][] {
  const all = Math.min(most, total);
  if (rest.length === 0) return [[all]];
  return [...divisorsOf(total).filter((count) => count < all), all].flatMap((count) =>
    shareOut(rest, Math.floor(total / count)).map((others) => [count, ...others]),
  );
}
