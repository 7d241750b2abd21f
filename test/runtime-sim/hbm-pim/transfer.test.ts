import { expect, test } from 'vitest';
import type { Layout } from '../../../src/isa/hbm-pim/manifest.js';
import { seededRandom } from '../../../src/runtime-sim/hbm-pim/pipe.js';
import { transfer } from '../../../src/runtime-sim/hbm-pim/transfer.js';
import { productOf, upTo } from '../../../src/support/integers.js';
import { digit } from './harness.js';

const [LANES, CHANNELS, ADDRESSES] = [32, 4, 256];
const placesIn = (halves: Uint16Array) => ({
  lanes: LANES,
  channels: CHANNELS,
  addresses: ADDRESSES,
  start: (address: number) => address * LANES * CHANNELS,
  halves: () => halves,
});

function randomLayout(random: () => number): Layout {
  const pick = (...options: number[]): number => options[Math.floor(random() * options.length)];
  const weights = [1, 1];
  const moves = [
    { count: pick(7, 32), lanes: 1 },
    { count: pick(1, 8), addresses: 1 },
    { count: pick(3, 4), channels: 1 },
    { count: pick(2, 13), addresses: 16 },
  ];
  const digits = moves.map((move) => {
    const index = pick(-1, 0, 0, 1, 1);
    const weight = weights[index] ?? 0;
    if (index >= 0) weights[index] *= move.count;
    return digit({ ...move, index, weight });
  });
  const indices = weights.map((reach) => {
    const stride = pick(1, 2, -1);
    return { limit: Math.max(1, reach + pick(0, 2, -3)), extents: [5, reach], strides: [stride, pick(5 * stride, 3)] };
  });
  return { array: 'a', offset: 20000, indices, starts: [pick(0, 1), 0], digits, address: pick(0, 5) };
}

/** Each place with its element, straight from the definition. */
function* pairsOf({ digits, indices, starts, offset, address }: Layout): Generator<[place: number, element: number]> {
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

test('random layouts move what their definition says, and nothing else', () => {
  const random = seededRandom(7);
  const array = Uint16Array.from({ length: 60000 }, (_, at) => at + 1);
  for (const _ of upTo(80)) {
    const layout = randomLayout(random);
    const pairs = [...pairsOf(layout)];
    const [placed, wanted, back, wantedBack] = upTo(4).map(() => new Uint16Array(array.length));
    for (const [place, element] of pairs) wanted[place] = wantedBack[element] = array[element];
    expect(transfer(layout, array, placesIn(placed), 'in')).toBe(pairs.length);
    transfer(layout, back, placesIn(placed), 'out');
    expect(placed.findIndex((value, at) => value !== wanted[at] || back[at] !== wantedBack[at])).toBe(-1);
  }
});

test.each([
  [{ lanes: 32 }, /lane 32/],
  [{ channels: 4 }, /channel 4/],
  [{ addresses: 256 }, /address 256/],
  [{ weight: 8 }, /element 8/],
])('a layout that reaches outside is refused: %o', (move, message) => {
  const layout = {
    array: 'a',
    offset: 0,
    indices: [{ limit: 9, extents: [9], strides: [1] }],
    starts: [0],
    digits: [digit({ count: 2, ...move })],
    address: 0,
  };
  expect(() => transfer(layout, new Uint16Array(8), placesIn(new Uint16Array(1 << 15)), 'in')).toThrow(message);
});
