import { describe, expect, test } from 'vitest';
import { upTo } from '../../../src/support/integers.js';
import type { ScalarType } from '../../../src/support/scalar-type.js';
import { OUT, runAssembly } from './harness.js';

const { fround } = Math;
const MIN = -(2 ** 31);
const MAX = 2 ** 31 - 1;
const NEAR_ONE = 1 + 2 ** -12;

/** The mnemonic, the types of its sources and of its result, then rows of sources that end with the result. */
const CASES: [string, ScalarType, ScalarType, ...number[][]][] = [
  ['add.i32', 'i32', 'i32', [MAX, 1, MIN], [-1, 1, 0], [2, 3, 5]],
  ['sub.u8', 'u8', 'u8', [1, 2, 255]],
  ['mul.u32', 'u32', 'u32', [2 ** 32 - 1, 2 ** 32 - 1, 1]],
  ['mul.i16', 'i16', 'i16', [300, 300, 24464], [-1, 0, 0]],
  ['neg.i8', 'i8', 'i8', [-128, -128], [5, -5]],
  ['abs.i32', 'i32', 'u32', [MIN, 2 ** 31], [-3, 3]],
  ['div.i32', 'i32', 'i32', [-7, 2, -4], [-7, -2, 4], [7, -2, -3], [7, 0, 0], [MIN, -1, MIN]],
  ['mod.i32', 'i32', 'i32', [-7, 2, 1], [-7, -2, 1], [7, 0, 0]],
  ['div.u32', 'u32', 'u32', [2 ** 32 - 1, 2, MAX]],
  ['shl.i32', 'i32', 'i32', [1, 31, MIN], [1, 32, 0], [-8, -1, -4], [-8, -99, -1]],
  ['shr.u32', 'u32', 'u32', [2 ** 31, 31, 1], [2 ** 31, 32, 0], [1, 2 ** 32 - 1, 0]],
  ['shr.i8', 'i8', 'i8', [-128, 8, -1], [1, -7, -128]],
  ['not.bool', 'bool', 'bool', [0, 1], [1, 0]],
  ['not.u16', 'u16', 'u16', [1, 65534]],
  ['and.i32', 'i32', 'i32', [-2, 7, 6]],
  ['or.i32', 'i32', 'i32', [-8, 1, -7]],
  ['xor.u8', 'u8', 'u8', [255, 15, 240]],
  ['madd.i32', 'i32', 'i32', [65536, 65536, 3, 3]],
  ['msub.i32', 'i32', 'i32', [2, 3, 10, -4]],
  ['nmsub.i32', 'i32', 'i32', [2, 3, 10, 4]],
  ['lt.u32', 'u32', 'bool', [1, 2 ** 31, 1], [1, 1, 0]],
  ['le.f32', 'f32', 'bool', [1, 1, 1], [NaN, 1, 0]],
  ['eq.f64', 'f64', 'bool', [0, -0, 1], [NaN, NaN, 0]],
  ['ne.f64', 'f64', 'bool', [NaN, NaN, 1]],
  ['min.f32', 'f32', 'f32', [0, -0, -0], [1, NaN, NaN]],
  ['max.f64', 'f64', 'f64', [-0, 0, 0], [NaN, 1, NaN]],
  ['add.f32', 'f32', 'f32', [2 ** 24, 1, 2 ** 24]],
  ['div.f32', 'f32', 'f32', [1, 3, fround(1 / 3)]],
  ['sqrt.f32', 'f32', 'f64', [2, fround(Math.SQRT2)]],
  ['madd.f32', 'f32', 'f32', [NEAR_ONE, NEAR_ONE, -1, 2 ** -11]],
  ['msub.f64', 'f64', 'f64', [1 + 2 ** -30, 1 + 2 ** -30, 1, 2 ** -29]],
  ['nmsub.f64', 'f64', 'f64', [2, 3, 6, 0]],
  ['neg.f64', 'f64', 'f64', [0, -0]],
  ['round.f32', 'f32', 'f32', [2.5, 2], [3.5, 4], [-0.5, -0]],
  ['floor.f64', 'f64', 'f64', [-1.5, -2]],
  ['ceil.f64', 'f64', 'f64', [-1.5, -1]],
  ['trunc.f64', 'f64', 'f64', [-1.5, -1]],
  ['cast.i32.f64', 'f64', 'i32', [1e30, MAX], [-Infinity, MIN], [NaN, 0], [-1.9, -1]],
  ['cast.u8.f32', 'f32', 'u8', [300, 255], [-3, 0]],
  ['cast.i8.u32', 'u32', 'i8', [2 ** 32 - 2, -2]],
  ['cast.f32.i32', 'i32', 'f64', [2 ** 24 + 1, 2 ** 24]],
  ['cast.bool.f32', 'f32', 'bool', [NaN, 1], [-0, 0]],
  ['reinterpret.i32', 'f32', 'i32', [-2, -(2 ** 30)]],
  ['reinterpret.f32.u32', 'u32', 'f32', [0xc0000000, -2]],
  ['high.f64', 'f64', 'i32', [-2, -(2 ** 30)]],
  ['low.f64', 'f64', 'i32', [2 - 2 ** -52, -1]],
  ['join.f64', 'i32', 'f64', [0x3fffffff, -1, 2 - 2 ** -52]],
  ['select.i32', 'i32', 'i32', [1, 2, 3, 2], [0, 2, 3, 3]],
];

test.each(CASES)('%s', (mnemonic, from, to, ...rows) => {
  const sources = upTo(rows[0].length - 1);
  const bytes = { f64: 8, f32: 4, i32: 4, u32: 4, i16: 2, u16: 2 }[from as string] ?? 1;
  const { out } = runAssembly(
    `bundle x${rows.length}
     ${sources.map((at) => `mem${at} load.${from} v${at}.0, [${at * bytes}] stride ${rows[0].length * bytes}`).join('|')}
     bundle x${rows.length} | alu3 ${mnemonic} v3.0, ${sources.map((at) => `v${at}.0`).join(', ')}
     bundle x7
     bundle x${rows.length} | mem0 store.${to} [${OUT}], v3.0`,
    { input: [from, rows.flat()], output: [to, rows.length] },
  );
  expect(out).toEqual(rows.map((row) => row.at(-1)));
});

const RAMP = 'bundle x3 | alu0 mov.i32 s0.9, 0 | bundle x32 | alu0 ramp.i32 v0.0, s0.9, 1 | bundle x3';
const ints = (assembly: string, length: number, input: number[] = [0]) =>
  runAssembly(`${RAMP} | ${assembly}`, { input: ['i32', input], output: ['i32', length] }).out;

describe('within a bundle', () => {
  test('a store may follow the result that it stores', () => {
    const chain = `bundle x3 | alu1 add.i32 v1.0, v0.0, 5
      bundle x8 | alu1 add.i32 v1.0, v0.0, 5 @3 | mem0 store.i32 [${OUT}], v1.0`;
    expect(ints(chain, 8)).toEqual(upTo(8).map((at) => at + 5));
  });

  test('two registers can change places', () => {
    const swap = `bundle x4 | alu1 neg.i32 v1.0, v0.0
      bundle x4 | alu0 mov.i32 v0.0, v1.0 | alu1 mov.i32 v1.0, v0.0
      bundle x4 | mem0 store.i32 [${OUT}], v0.0 | mem1 store.i32 [${OUT + 16}], v1.0`;
    expect(ints(swap, 8)).toEqual([0, -1, -2, -3, 0, 1, 2, 3]);
  });

  test('a load sees the stores of earlier cycles and lower slices', () => {
    const overlap = (offset: number) => `bundle x4 | mem1 store.i32 [4], v0.0 | mem2 load.i32 v2.0, [${offset}]
      bundle x4 | mem0 store.i32 [${OUT}], v2.0`;
    const nines = Array(8).fill(9);
    expect(ints(overlap(0), 4, nines)).toEqual([9, 0, 1, 2]);
    expect(ints(overlap(4), 4, nines)).toEqual([0, 1, 2, 3]);
    expect(ints(overlap(8), 4, nines)).toEqual([9, 9, 9, 9]);
  });

  test('a scalar that is loaded changes after the first repeat', () => {
    const change = `bundle x4 | mem0 load.i32 s0.9, [0] | alu0 add.i32 v0.1, v0.0, s0.9
      bundle x4 | mem0 store.i32 [${OUT}], v0.1`;
    expect(ints(change, 4, [10])).toEqual([0, 11, 12, 13]);
  });
});

test('gathers, scatters and masks', () => {
  const assembly = `bundle x4 | alu1 mul.i32 v1.0, v0.0, -4 | alu0 and.i32 m0.0, v0.0, 2
    bundle x4 | mem2 load.i32 v2.0, [12] index v1.0
    bundle x4 | mem0 store.i32 [${OUT}], v2.0 mask m0.0 | mem1 store.i32 [${OUT + 28}], v2.0 index v1.0`;
  expect(ints(assembly, 8, [5, 6, 7, 8])).toEqual([0, 0, 6, 5, 5, 6, 7, 8]);
});

test('loops, jumps, counted repeats and advancing bases', () => {
  const assembly = `bundle x3 | alu1 mov.i32 s1.0, 2 | count c1, 3
    again: bundle s1.0 | mem0 store.i32 [s0.9 + ${OUT}], v0.0 advance 8 | loop c1, again
    bundle | jump end if s1.0
    bundle | mem0 store.i32 [${OUT}], s0.9
    end:`;
  expect(ints(assembly, 7)).toEqual([0, 1, 0, 1, 0, 1, 0]);
});

test('each lane knows its number, and finds the params', () => {
  const { out } = runAssembly(
    `bundle x3 | alu0 lane.i32 s0.0 | mem0 load.i32 s0.1, [64]
     bundle x3 | alu0 mul.i32 s0.0, s0.0, 4
     bundle x3 | alu0 add.i32 s0.1, s0.0, s0.1
     bundle | mem0 store.i32 [s0.0 + ${OUT}], s0.1`,
    { lanes: 3, output: ['i32', 4], manifest: { params: [{ name: 'p', type: 'i32', default: 7, address: 64 }] } },
  );
  expect(out).toEqual([7, 11, 15, 0]);
});

test('memory holds 2 GB, and no more', () => {
  const assembly = `${RAMP} | bundle x2 | mem0 store.i32 [${2 ** 31 - 8}], v0.0
    bundle | mem0 load.i32 s0.0, [${2 ** 31 - 4}] | bundle | mem0 store.i32 [${OUT}], s0.0`;
  expect(runAssembly(assembly, { bytesInUse: 2 ** 31, output: ['i32', 1] }).out).toEqual([1]);
  expect(() => runAssembly(assembly, { bytesInUse: 2 ** 31 + 1 })).toThrow('2 GB at most');
});
