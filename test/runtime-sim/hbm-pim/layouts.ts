/** Random layouts, and what they mean. */
import type { Layout } from '../../../src/isa/hbm-pim/manifest.js';
import { productOf, upTo } from '../../../src/support/integers.js';
import { digit } from './harness.js';

export const [LANES, CHANNELS, ADDRESSES, ELEMENTS] = [32, 4, 256, 120_000];

export function randomLayout(random: () => number): Layout {
  const pick = (...options: number[]): number => options[Math.floor(random() * options.length)];
  const weights = [1, 1];
  const moves = [
    { count: pick(7, 19, 32), lanes: 1 },
    { count: pick(1, 8), addresses: 1 },
    { count: pick(3, 4), channels: 1 },
    { count: pick(2, 13), addresses: 16 },
  ];
  // Any digit may be the one that runs along the array.
  const order = moves.map((move) => ({ move, key: random() })).sort((a, b) => a.key - b.key);
  const digits = order.map(({ move }) => {
    const index = pick(-1, 0, 0, 1, 1);
    const weight = weights[index] ?? 0;
    if (index >= 0) weights[index] *= move.count;
    return digit({ ...move, index, weight });
  });
  const indices = weights.map((reach, at) => {
    const stride = at === 0 ? pick(1, 1, 1, 2, -1) : pick(weights[0], weights[0] + 3, -1);
    const strides = [stride, pick(5 * stride, 5 * stride, 5 * stride, 3)];
    return { limit: Math.max(1, reach + pick(0, 2, -3)), extents: [5, reach], strides };
  });
  return { array: 'a', offset: ELEMENTS / 2, indices, starts: [pick(0, 1), 0], digits, address: pick(0, 5) };
}

/** Each place with its element, straight from the definition. */
export function* pairsOf({
  digits,
  indices,
  starts,
  offset,
  address,
}: Layout): Generator<[place: number, element: number]> {
  for (let rest of upTo(productOf(digits.map(({ count }) => count)))) {
    const values = [...starts];
    let place = address * LANES * CHANNELS;
    for (const { count, index, weight, lanes, channels, addresses } of digits) {
      const n = rest % count;
      rest = (rest - n) / count;
      if (index >= 0) values[index] += n * weight;
      place += n * ((addresses * CHANNELS + channels) * LANES + lanes);
    }
    if (values.some((value, at) => value >= indices[at].limit)) continue;
    yield [
      place,
      indices.reduce(
        (sum, { strides }, at) => sum + (values[at] % 5) * strides[0] + Math.floor(values[at] / 5) * strides[1],
        offset,
      ),
    ];
  }
}
