import { expect, test } from 'vitest';
import { seededRandom } from '../../../src/runtime-sim/hbm-pim/timing/pipe.js';
import { Memory } from '../../../src/runtime-sim/hbm-pim/values/memory.js';
import { decodeF16, encodeF16, roundToF16 } from '../../../src/support/f16.js';

const random = seededRandom(5);
const below = (count: number): number => Math.floor(random() * count);
const signed = (magnitude: number): number => magnitude | (below(2) << 15);

/** The engine chooses its way for eight lanes at once, so each kind of value fills a slab. */
const KINDS: Record<string, () => number> = {
  any: () => below(1 << 16),
  zero: () => signed(0),
  sparse: () => (below(16) === 0 ? below(1 << 16) : 0),
  tiny: () => signed(below(0x1000)),
  ordinary: () => signed(0x2000 + below(0x3000)),
  fewBits: () => signed(below(0x58) << 8),
  rootOfLargest: () => signed(0x5700 + below(0x580)),
  huge: () => signed(0x7800 + below(0x400)),
};

test.each(Object.keys(KINDS))('%s values meet every other kind exactly', (kind) => {
  const memory = new Memory(8, 8);
  const { engine, slabBytes } = memory;
  const lanes = (slab: number): Uint16Array => memory.halves.subarray(slab / 2, (slab + slabBytes) / 2);
  const filled = (draw: () => number): number => {
    const slab = memory.allocateSlab();
    lanes(slab).set(lanes(slab).map(draw));
    return slab;
  };
  const [to, a] = [memory.allocateSlab(), filled(KINDS[kind])];
  const others = Object.values(KINDS).map(filled);
  const firstWrong = (b: number, c: number, value: (x: number, y: number, z: number) => number): number => {
    const [x, y, z] = [a, b, c].map(lanes);
    return lanes(to).findIndex(
      (bits, at) => bits !== encodeF16(value(decodeF16(x[at]), decodeF16(y[at]), decodeF16(z[at]))),
    );
  };
  for (const b of others) {
    engine.add(to, a, b, slabBytes);
    expect(firstWrong(b, b, (x, y) => x + y)).toBe(-1);
    engine.multiply(to, a, b, slabBytes);
    expect(firstWrong(b, b, (x, y) => x * y)).toBe(-1);
    for (const c of others) {
      engine.multiplyAdd(to, a, b, c, slabBytes);
      expect(firstWrong(b, c, (x, y, z) => roundToF16(x * y) + z)).toBe(-1);
    }
  }
});
