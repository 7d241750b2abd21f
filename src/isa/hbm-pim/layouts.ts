/** Sizes that follow from a layout, with no walk through it. */
import { productOf } from '../../support/integers.js';
import type { Digit, Layout } from './manifest.js';

/** From the first lane, channel or address that it names to the last, padding included. */
export const spanOf = ({ digits }: Layout, along: 'lanes' | 'channels' | 'addresses'): number =>
  digits.reduce((sum, digit) => sum + (digit.count - 1) * Math.abs(digit[along]), 1);

export const placesSpannedBy = (layout: Layout): number =>
  spanOf(layout, 'lanes') * spanOf(layout, 'channels') * spanOf(layout, 'addresses');

/** How many it moves, copies included. It is exact where each index counts through its values once. */
export function elementsIn({ digits, indices, starts }: Layout): number {
  const combinations = (wanted: (digit: Digit) => boolean): number =>
    productOf(digits.filter(wanted).map(({ count }) => count));
  const values = indices.map(({ limit }, at) =>
    Math.min(
      Math.max(0, limit - starts[at]),
      combinations(({ index, weight }) => index === at && weight > 0),
    ),
  );
  return productOf(values) * combinations(({ index, weight }) => index < 0 || weight === 0);
}
