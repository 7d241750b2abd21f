import { expect, test, vi } from 'vitest';
import type { Layout } from '../../../src/isa/hbm-pim/manifest.js';
import { seededRandom } from '../../../src/runtime-sim/hbm-pim/timing/pipe.js';
import { Banks } from '../../../src/runtime-sim/hbm-pim/values/banks.js';
import { Memory } from '../../../src/runtime-sim/hbm-pim/values/memory.js';
import { upTo } from '../../../src/support/integers.js';
import { digit } from './harness.js';
import { ADDRESSES, CHANNELS, ELEMENTS, LANES, pairsOf, randomLayout } from './layouts.js';

const SLAB = LANES * CHANNELS;
const numbered = (length: number): Uint16Array => new Uint16Array(length).map((_, at) => at + 1 + (at >> 16));
const isSame = (a: Uint16Array, b: Uint16Array): boolean => a.every((value, at) => value === b[at]);
const whole = (length: number) => ({ limit: length, extents: [length], strides: [1] });

function setUp(chunkAddresses: number, addresses = ADDRESSES, units = LANES / 16) {
  const memory = new Memory(CHANNELS, units);
  const slabAt = (offset: number): Uint16Array => memory.halves.subarray(offset / 2, (offset + memory.slabBytes) / 2);
  return { memory, slabAt, banks: new Banks(memory, addresses, chunkAddresses * memory.slabBytes) };
}

const linear = (addresses: number, address = 0): Layout => ({
  array: 'a',
  offset: 0,
  indices: [whole(addresses * SLAB)],
  starts: [0],
  digits: [
    digit({ count: LANES, lanes: 1 }),
    digit({ count: CHANNELS, weight: LANES, channels: 1 }),
    digit({ count: addresses, weight: SLAB, addresses: 1 }),
  ],
  address,
});

test('any mix of placing, reading, writing and collecting sees what placing at once would leave', () => {
  const random = seededRandom(3);
  const below = (count: number): number => Math.floor(random() * count);
  const source = numbered(ELEMENTS);
  for (const _ of upTo(40)) {
    const { banks, slabAt } = setUp([1, 5, 16, 1000][below(4)]);
    const [array, plainArray] = [source.slice(), source.slice()];
    const plainBanks = upTo(2).map(() => new Uint16Array(ADDRESSES * SLAB));
    for (const step of upTo(12)) {
      const parity = below(2);
      const plain = plainBanks[parity];
      const action = step < 2 ? 0 : below(8);
      if (action === 0) {
        const layout = randomLayout(random);
        const pairs = [...pairsOf(layout)];
        for (const [place, element] of pairs) plain[place] = plainArray[element];
        expect(banks.place(layout, array, parity)).toBe(pairs.length);
      } else if (action === 1) {
        const [address, offset] = [below(200), ELEMENTS / 2];
        plainArray.set(plain.subarray(address * SLAB, (address + 8) * SLAB), offset);
        banks.collect({ ...linear(8, address), offset }, array, parity);
        expect(isSame(array, plainArray)).toBe(true);
      } else {
        const wrong = upTo(ADDRESSES - below(100)).filter((address) => {
          const writes = random() < 0.05;
          const slab = slabAt(writes ? banks.write(parity, address) : banks.read(parity, address));
          if (writes) slab[5] = plain[address * SLAB + 5] = below(1000);
          return !isSame(slab, plain.subarray(address * SLAB));
        });
        expect(wrong).toEqual([]);
      }
    }
  }
});

test('data that are read once pass through a few slabs, and a second reading keeps them', () => {
  const { banks, memory, slabAt } = setUp(8);
  const array = numbered(ADDRESSES * SLAB);
  const allocate = vi.spyOn(memory, 'allocateSlab');
  const readAll = (): boolean =>
    upTo(ADDRESSES).every((address) => isSame(slabAt(banks.read(0, address)), array.subarray(address * SLAB)));
  banks.place(linear(ADDRESSES), array, 0);
  expect(readAll()).toBe(true);
  expect(allocate.mock.calls.length).toBeLessThan(ADDRESSES / 4);
  expect(readAll()).toBe(true);
  const clear = vi.spyOn(memory, 'clearSlab');
  expect(readAll()).toBe(true);
  expect(clear).not.toHaveBeenCalled();
});

test("an instruction's first operand outlasts the placing of its second", () => {
  const { banks, slabAt } = setUp(64);
  const array = numbered(ADDRESSES * SLAB);
  banks.place(linear(ADDRESSES), array, 0);
  for (const address of upTo(64)) banks.read(0, address);
  const first = banks.read(0, 0);
  banks.read(0, 64);
  expect(isSame(slabAt(first), array)).toBe(true);
});

test('a placement that is put off is still refused at once', () => {
  const { banks } = setUp(8);
  expect(() => banks.place(linear(100, 200), numbered(100 * SLAB), 0)).toThrow(/address 256/);
  expect(() => banks.place(linear(100), numbered(99 * SLAB), 1)).toThrow(/element/);
});

test.each([
  [139, 1100],
  [144, 8],
  [9, 21],
])('a matrix of %i rows and %i columns is transposed both ways', (rows, columns) => {
  const { banks, slabAt } = setUp(2000, 2000, 9);
  const array = numbered(rows * columns);
  const digits = [digit({ count: columns, addresses: 1 }), digit({ count: rows, weight: columns, lanes: 1 })];
  const layout = { array: 'a', offset: 0, indices: [whole(array.length)], starts: [0], digits, address: 0 };
  banks.place(layout, array, 0);
  const isRight = (column: number): boolean =>
    slabAt(banks.read(0, column)).every((value, row) => value === (row < rows ? array[row * columns + column] : 0));
  expect(upTo(columns).every(isRight)).toBe(true);
  const back = new Uint16Array(array.length);
  banks.collect(layout, back, 0);
  expect(isSame(back, array)).toBe(true);
});

test.each([8, 21, 144])('lines of %i lanes that follow on in the array move both ways', (lanes) => {
  const { banks, slabAt } = setUp(2000, 2000, 9);
  const array = numbered(lanes * 1100);
  const digits = [digit({ count: lanes, lanes: 1 }), digit({ count: 1100, weight: lanes, addresses: 1 })];
  const layout = { array: 'a', offset: 0, indices: [whole(array.length)], starts: [0], digits, address: 0 };
  banks.place(layout, array, 0);
  const isRight = (line: number): boolean =>
    slabAt(banks.read(0, line)).every((value, lane) => value === (lane < lanes ? array[line * lanes + lane] : 0));
  expect(upTo(1100).every(isRight)).toBe(true);
  const back = new Uint16Array(array.length);
  banks.collect(layout, back, 0);
  expect(isSame(back, array)).toBe(true);
});
