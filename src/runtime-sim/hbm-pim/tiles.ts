/** Cuts a layout into a tile that stays in the cache on both sides of a transfer, and the digits that move the tile. */
import type { Digit, Index, Layout } from '../../isa/hbm-pim/manifest.js';

/** A tile is a run along the array, times a run across the lanes. */
const RUN = 64;

export function offsetIn({ extents, strides }: Index, value: number): number {
  let offset = 0;
  let rest = value;
  for (let digit = 0; digit < extents.length; digit++) {
    const above = Math.floor(rest / extents[digit]);
    offset += (rest - above * extents[digit]) * strides[digit];
    rest = above;
  }
  return offset;
}

/** The one stride of an index whose digits follow on from each other. */
export function evenStride(index: Index): number | undefined {
  const stride = offsetIn(index, 1);
  let weight = 1;
  for (const [digit, extent] of index.extents.entries()) {
    if (extent > 1 && index.strides[digit] !== weight * stride) return undefined;
    weight *= extent;
  }
  return index.limit <= weight ? stride : undefined;
}

export function cutTile({ digits, indices }: Layout, lanesAChannel: number): { inner: Digit[]; outer: Digit[] } {
  const inner: Digit[] = [];
  let outer = digits.filter(({ count }) => count > 1);
  let size = 1;
  const inArray = ({ index, weight }: Digit): number =>
    index < 0 ? Number.MAX_VALUE : Math.abs(offsetIn(indices[index], weight));
  const inSlab = (digit: Digit): number =>
    digit.addresses === 0 ? digit.channels * lanesAChannel + digit.lanes : Number.MAX_VALUE;
  const takeNearest = (distance: (digit: Digit) => number, most: number): void => {
    outer = outer
      .sort((a, b) => distance(a) - distance(b))
      .flatMap((digit) => {
        let count = Math.min(digit.count, Math.floor(most / size));
        while (digit.count % count !== 0) count--;
        if (count > 1) inner.push({ ...digit, count });
        size *= count;
        const { index, weight, lanes, channels, addresses } = digit;
        const rest = {
          count: digit.count / count,
          index,
          weight: weight * count,
          lanes: lanes * count,
          channels: channels * count,
          addresses: addresses * count,
        };
        return rest.count > 1 ? [rest] : [];
      });
  };
  takeNearest(inArray, RUN);
  takeNearest(inSlab, RUN * RUN);
  return { inner, outer: outer.sort((a, b) => inArray(a) - inArray(b)) };
}

/** For each combination of the digits, the first fastest, the sum of their steps. */
export function tabulate(digits: readonly Digit[], stepOf: (digit: Digit) => number): Float64Array {
  const table = new Float64Array(digits.reduce((size, { count }) => size * count, 1));
  let filled = 1;
  for (const digit of digits) {
    const step = stepOf(digit);
    for (let at = filled; at < filled * digit.count; at++) table[at] = table[at - filled] + step;
    filled *= digit.count;
  }
  return table;
}
