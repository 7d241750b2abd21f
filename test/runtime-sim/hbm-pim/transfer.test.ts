import { expect, test } from 'vitest';
import { transfer } from '../../../src/runtime-sim/hbm-pim/layouts/transfer.js';
import { seededRandom } from '../../../src/runtime-sim/hbm-pim/timing/pipe.js';
import { upTo } from '../../../src/support/integers.js';
import { digit } from './harness.js';
import { ADDRESSES, CHANNELS, ELEMENTS, LANES, pairsOf, randomLayout } from './layouts.js';

const placesIn = (halves: Uint16Array) => ({
  lanes: LANES,
  channels: CHANNELS,
  addresses: ADDRESSES,
  start: (address: number) => address * LANES * CHANNELS,
  halves: () => halves,
});

test('random layouts move what their definition says, and nothing else', () => {
  const random = seededRandom(7);
  const array = Uint16Array.from({ length: ELEMENTS }, (_, at) => at + 1);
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
