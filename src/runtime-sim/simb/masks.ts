/** The number of a mask's highest set bit. */
export const highestBit = (mask: number): number => 31 - Math.clz32(mask);
