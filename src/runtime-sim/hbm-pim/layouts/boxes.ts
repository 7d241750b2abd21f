/** Cuts a layout into parts: boxes that have no padding, and chunks of neighbouring addresses. Each is a layout too. */
import type { Digit, Layout } from '../../../isa/hbm-pim/manifest.js';

/** Only `count` values of one digit, from `first` on. It leaves the first lane and channel to the caller. */
function slice(layout: Layout, at: number, first: number, count: number): Layout {
  const { index, weight, addresses } = layout.digits[at];
  return {
    ...layout,
    digits: layout.digits.with(at, { ...layout.digits[at], count }),
    starts: layout.starts.map((start, which) => (which === index ? start + first * weight : start)),
    address: layout.address + first * addresses,
  };
}

/** A layout whose first element need not go with the first lane of the first channel. */
export interface Box extends Layout {
  readonly lane: number;
  readonly channel: number;
}

function sliceBox(box: Box, at: number, first: number, count: number): Box {
  const { lanes, channels } = box.digits[at];
  return { ...slice(box, at, first, count), lane: box.lane + first * lanes, channel: box.channel + first * channels };
}

const reachOf = ({ count, weight }: Digit): number => (count - 1) * weight;

export function forEachBox(box: Box, visit: (box: Box) => void): void {
  const { indices, starts, digits } = box;
  if (indices.some(({ limit }, index) => starts[index] >= limit)) return;
  for (const [index, { limit }] of indices.entries()) {
    const reaches = digits.map((digit) => (digit.index === index ? reachOf(digit) : 0));
    const excess = reaches.reduce((sum, reach) => sum + reach, starts[index]) - limit + 1;
    if (excess <= 0) continue;
    const weights = digits.map(({ weight }, at) => (reaches[at] > 0 ? weight : 0));
    const at = weights.indexOf(Math.max(...weights));
    const { count, weight } = digits[at];
    // The values with no padding make one box. Each of the rest, up to the limit, is cut along another digit.
    const whole = Math.max(0, count - Math.ceil(excess / weight));
    if (whole > 0) forEachBox(sliceBox(box, at, 0, whole), visit);
    for (let n = whole; n < count && starts[index] + n * weight < limit; n++)
      forEachBox(sliceBox(box, at, n, 1), visit);
    return;
  }
  visit(box);
}

/** Parts of about `most` addresses. A kernel tends to read in the order of addresses, so those lie close together. */
export function chunksOf(layout: Layout, most: number): Layout[] {
  const { digits, indices } = layout;
  const order = [...digits.keys()]
    .filter((at) => digits[at].addresses !== 0 && digits[at].lanes === 0 && digits[at].channels === 0)
    .sort((a, b) => Math.abs(digits[a].addresses) - Math.abs(digits[b].addresses));
  let chunks = [layout];
  let room = most;
  for (const at of order) {
    const { count } = digits[at];
    const kept = Math.max(1, Math.min(count, Math.floor(room)));
    room /= count;
    chunks = chunks.flatMap((chunk) => {
      const parts: Layout[] = [];
      for (let first = 0; first < count; first += kept) {
        const part = slice(chunk, at, first, Math.min(kept, count - first));
        if (indices.some(({ limit }, index) => part.starts[index] >= limit)) break;
        parts.push(part);
      }
      return parts;
    });
  }
  return chunks;
}
