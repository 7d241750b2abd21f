/** The later of two cycles. */
// biome-ignore lint/complexity/useMathMinMax: Math.max also sorts out NaN and -0, which costs time on every access.
export const later = (a: number, b: number): number => (a > b ? a : b);
