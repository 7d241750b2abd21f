export const gcd = (a: number, b: number): number => (b === 0 ? Math.abs(a) : gcd(b, a % b));
export const lcm = (a: number, b: number): number => (a / gcd(a, b)) * b;
export const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;
export const roundDown = (value: number, step: number): number => Math.floor(value / step) * step;

/** Never negative, unlike `%`. */
export const modulo = (value: number, divisor: number): number => value - roundDown(value, Math.abs(divisor));

export const isPowerOfTwo = (value: number): boolean => value > 0 && Number.isInteger(Math.log2(value));

/** 0, 1, …, count - 1. */
export const upTo = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

export const divisorsOf = (value: number): number[] => upTo(value + 1).filter((d) => d > 0 && value % d === 0);
export const sumOf = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
export const productOf = (values: readonly number[]): number => values.reduce((total, value) => total * value, 1);
