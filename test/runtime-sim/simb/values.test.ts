import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type OperationName, operationSpec } from '../../../src/isa/simb/instructions.js';
import { OPERATION_NAMES } from '../../../src/isa/simb/operands.js';
import { lines, simulate, times } from './harness.js';

const float = (bits: number) => new Float32Array(Int32Array.of(bits).buffer)[0];
const bitsOf = (value: number) => new Int32Array(Float32Array.of(value).buffer)[0];
type Model = (a: number, b: number, old: number) => number | boolean;
const onFloats =
  (model: Model): Model =>
  (a, b, old) =>
    model(float(a), float(b), float(old));
const toFloat =
  (model: Model): Model =>
  (a, b, old) =>
    bitsOf(Number(model(a, b, old)));
const floats = (model: Model) => toFloat(onFloats(model));
const unsigned =
  (model: Model): Model =>
  (a, b, old) =>
    model(a >>> 0, b >>> 0, old);
const count = (b: number) => BigInt(Math.min(b >>> 0, 32));
const wrap = (value: bigint) => Number(BigInt.asIntN(32, value));
const modulo = (a: number, b: number) => (b === 0 ? 0 : ((a % b) + Math.abs(b)) % Math.abs(b));
const quotient = (a: number, b: number) => (b === 0 ? 0 : (a - modulo(a, b)) / b);
const saturate = (min: number, max: number) => onFloats((a) => Math.min(Math.max(Math.trunc(a), min), max));
const nearestEven = (a: number) => (Math.abs(a % 1) === 0.5 ? 2 * Math.round(a / 2) : Math.round(a));

const MODELS: Record<OperationName, Model> = {
  'add.f32': floats((a, b) => a + b),
  'sub.f32': floats((a, b) => a - b),
  'mul.f32': floats((a, b) => a * b),
  'mac.f32': floats((a, b, old) => old + Math.fround(a * b)),
  'add.i32': (a, b) => a + b,
  'sub.i32': (a, b) => a - b,
  'mul.i32': Math.imul,
  'mac.i32': (a, b, old) => old + Math.imul(a, b),
  shl: (a, b) => wrap(BigInt(a) << count(b)),
  'shr.i32': (a, b) => wrap(BigInt(a) >> count(b)),
  'shr.u32': (a, b) => wrap(BigInt(a >>> 0) >> count(b)),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  crop_lsb: (a, b) => wrap((BigInt(a >>> 0) >> count(b)) << count(b)),
  crop_msb: (a, b) => wrap(BigInt(a >>> 0) % 2n ** (32n - count(b))),
  'min.f32': floats((a, b) => Math.min(a, b)),
  'max.f32': floats((a, b) => Math.max(a, b)),
  'min.i32': (a, b) => Math.min(a, b),
  'max.i32': (a, b) => Math.max(a, b),
  'min.u32': unsigned((a, b) => Math.min(a, b)),
  'max.u32': unsigned((a, b) => Math.max(a, b)),
  'eq.f32': onFloats((a, b) => a === b),
  'lt.f32': onFloats((a, b) => a < b),
  'le.f32': onFloats((a, b) => a <= b),
  'eq.i32': (a, b) => a === b,
  'lt.i32': (a, b) => a < b,
  'le.i32': (a, b) => a <= b,
  'lt.u32': unsigned((a, b) => a < b),
  'le.u32': unsigned((a, b) => a <= b),
  select: (a, b, old) => (a !== 0 ? b : old),
  'div.f32': floats((a, b) => a / b),
  'div.i32': quotient,
  'mod.i32': modulo,
  'div.u32': unsigned(quotient),
  'mod.u32': unsigned(modulo),
  'sqrt.f32': floats(Math.sqrt),
  'floor.f32': floats(Math.floor),
  'ceil.f32': floats(Math.ceil),
  'round.f32': floats(nearestEven),
  'trunc.f32': floats(Math.trunc),
  'cvt.f32.i32': toFloat((a) => a),
  'cvt.f32.u32': toFloat((a) => a >>> 0),
  'cvt.i32.f32': saturate(-(2 ** 31), 2 ** 31 - 1),
  'cvt.u32.f32': saturate(0, 2 ** 32 - 1),
};

const EDGES = [
  ...[0, 1, -1, 2, -2, 3, 7, -7, 30, 31, 32, 33, 129, 512, 2 ** 31 - 1, -(2 ** 31), 2 ** 24 + 1, -129],
  ...[0.5, -0.5, 1.5, 2.5, -2.5, 0.1, 3e9, -3e9, 5e9, 1e-40, 3e38, Infinity, -Infinity, NaN].map(bitsOf),
];
const RANDOM = fc.sample(fc.noBias(fc.integer()), { seed: 1, numRuns: 3 * 2048 });
/** Every pair of edge values, once with a different second source in each lane and once not; then random words. */
const CASES = [
  ...EDGES.flatMap((a) => EDGES.map((b, index) => [a, b, RANDOM[index]])),
  ...EDGES.flatMap((b) => EDGES.map((a, index) => [a, b, RANDOM[index]])),
  ...times(2048, (index) => RANDOM.slice(3 * index, 3 * index + 3)),
];
const VAULTS = CASES.length / 128;

/** Which NaN an operation gives is not specified. */
const canonical = (operation: string, bits: number) =>
  /^(?!cvt\.[iu])\w+\.f32/.test(operation) && Number.isNaN(float(bits)) ? NaN : bits;

describe('operations', () => {
  const set = { cubes: 1, vaults: VAULTS };
  const bank = { words: 12, word: (pe: number, index: number) => CASES[pe * 4 + (index % 4)][index >> 2] };
  const loads = times(3, (index) => `ld_rf d${index}, [${16 * index}]`);
  const expectModel = (operation: OperationName, code: string[]) => {
    const { outputs } = simulate(lines(loads, code, 'st_rf [0], d2'), { set, bank, read: { address: 0, words: 4 } });
    const results = Array.from(outputs.get('out')?.data ?? [], (bits) => canonical(operation, bits));
    expect(results).toEqual(CASES.map(([a, b, old]) => canonical(operation, Number(MODELS[operation](a, b, old)) | 0)));
  };

  it.each(OPERATION_NAMES)('comp %s', (operation) => {
    expectModel(operation, [`comp ${operation} d2, d0${operationSpec(operation).unary ? '' : ', d1'}`]);
  });

  const scalarOperations = OPERATION_NAMES.filter((name) => operationSpec(name).scalar);
  it.each(scalarOperations)('calc_arf %s', (operation) => {
    const lane = (l: number) => lines(`mov_arf a4, d0.${l}`, `mov_arf a5, d1.${l}`, `calc_arf ${operation} a4, a4, a5`);
    expectModel(
      operation,
      times(4, (l) => lines(lane(l), `mov_drf d2.${l}, a4`)),
    );
  });

  it.each(scalarOperations)('calc_crf %s', (operation) => {
    const pairs = CASES.filter((_, index) => index % 17 === 0);
    const code = pairs.map(([a, b], index) =>
      lines(
        `seti_crf c2, ${a}`,
        `seti_crf c3, ${b}`,
        `calc_crf ${operation} c3, c2, c3`,
        `seti_vsm [${index * 4}], c3`,
      ),
    );
    const stores = times(Math.ceil(pairs.length / 4), (v) => `rd_vsm d0, [${v * 16}]\nst_rf [${v * 16}], d0`);
    const outcome = simulate(lines(code, stores), { read: { address: 0, words: pairs.length } });
    expect(outcome.wordsOf(0)).toEqual(pairs.map(([a, b]) => Number(MODELS[operation](a, b, 0)) | 0));
  });
});

/** Word i of PE p starts as 100 p + i; the result is d0. */
function resultOf(code: string | string[], set: Record<string, number> = { cubes: 1, vaults: 1 }) {
  const bank = { words: 16, word: (pe: number, index: number) => 100 * pe + index };
  const kernels = [...[code].flat(), 'st_rf [0x100], d0'];
  return simulate(kernels, { set, bank, read: { address: 0x100, words: 4 } }).wordsOf;
}

/** Sets a register to a constant, through the VSM. */
const constant = (register: string, value: number) =>
  lines(`seti_vsm [0x800], ${value}`, 'rd_vsm d7, [0x800] lanes=0b0001', `mov_arf ${register}, d7.0`);
const peTimes = (register: string, factor: number) =>
  lines(constant(register, factor), `calc_arf mul.i32 ${register}, ${register}, a0`);

describe('instructions', () => {
  it('comp leaves lanes and PEs outside its masks alone', () => {
    const of = resultOf('ld_rf d0, [0]\nld_rf d1, [16]\ncomp mac.i32 d0, d1, d1 lanes=0b0110 pes=0x80000001');
    expect([of(0), of(1), of(31)]).toEqual([
      [0, 26, 38, 3],
      [100, 101, 102, 103],
      [3100, 3101 + 3105 ** 2, 3102 + 3106 ** 2, 3103],
    ]);
  });

  it('comp in scalar-vector mode reads its scalar before it writes', () => {
    expect(resultOf('ld_rf d0, [0]\ncomp sub.i32 d0, d0, d0.1')(5)).toEqual([-1, 0, 1, 2]);
  });

  it('calc_arf and the moves obey the PE mask', () => {
    const of = resultOf(
      lines(
        'ld_rf d0, [0]\nmov_arf a4, d0.3 pes=0b011\ncalc_arf add.i32 a4, a4, a4 pes=0b110',
        'mov_drf d0.0, a4 pes=0b0111',
      ),
    );
    expect(times(4, (pe) => of(pe)[0])).toEqual([3, 206, 0, 300]);
  });

  it('has the ID registers', () => {
    const set = { cubes: 3, vaults: 2, groups: 3, pes: 5 };
    const inPe = resultOf(lines(times(4, (index) => `mov_drf d0.${index}, a${index}`)), set);
    expect(inPe(((2 * 2 + 1) * 3 + 1) * 5 + 4)).toEqual([4, 1, 1, 2]);
    expect(resultOf('seti_vsm [0], c0\nseti_vsm [4], c1\nrd_vsm d0, [0]', set)(75)).toEqual([1, 2, 0, 0]);
  });

  it('ld_rf gathers one lane from each PE’s own address', () => {
    const of = resultOf(lines(peTimes('a4', 16), 'ld_rf d0, [a4] lanes=0b0100'));
    expect([of(0), of(3), of(6)]).toEqual([
      [0, 0, 2, 0],
      [0, 0, 314, 0],
      [0, 0, 610, 0],
    ]);
  });

  it('st_rf scatters, to pages far apart, for the masked PEs only', () => {
    const of = resultOf(lines(peTimes('a4', 0x500000), 'ld_rf d1, [16]\nst_rf [a4], d1 pes=0b1010\nld_rf d0, [a4]'));
    expect(times(4, (pe) => of(pe)[0])).toEqual([0, 104, 0, 304]);
  });

  it('shares the PGSM within a group, at any word', () => {
    const of = resultOf(lines(peTimes('a4', 16), 'ld_rf d1, [0]\nwr_pgsm [a4], d1\nrd_pgsm d0, [8]'));
    expect([of(0), of(7)]).toEqual([
      [2, 3, 100, 101],
      [402, 403, 500, 501],
    ]);
  });

  it('shifts lanes with an address below zero or past the end', () => {
    const code = 'ld_rf d1, [0]\nwr_pgsm [-12], d1 lanes=0b1000 pes=0x10\nrd_pgsm d0, [-4] lanes=0b0010';
    expect([resultOf(code)(0), resultOf(code)(5)]).toEqual([
      [0, 0, 0, 0],
      [0, 403, 0, 0],
    ]);
    const atEnd =
      'ld_rf d1, [16]\nwr_pgsm [8188], d1 lanes=0b0001 pes=1\nrd_pgsm d0, [8176] pes=1\nrd_pgsm d0, [0] pes=0x10';
    expect([resultOf(atEnd)(0), resultOf(atEnd)(4)]).toEqual([
      [0, 0, 0, 4],
      [0, 0, 0, 0],
    ]);
  });

  it('moves between the bank and the PGSM', () => {
    const code = lines(peTimes('a4', 16), 'ld_pgsm [a4], [32] lanes=0b1011\nst_pgsm [0], [a4]\nld_rf d0, [0]');
    expect(resultOf(code)(6)).toEqual([608, 609, 0, 611]);
  });

  it('shares the VSM within a vault', () => {
    const code = '.word 0x20, 1.0, -2\nld_rf d1, [0]\nwr_vsm [0x24], d1 lanes=0b0110 pes=0x200\nrd_vsm d0, [0x20]';
    expect(resultOf(code)(30)).toEqual([0x3f800000, -2, 901, 902]);
  });

  it('loops, jumps and loads control registers', () => {
    const code = `
      .word 0, 5
      ld_crf c2, [0]
      seti_crf c3, top
      seti_crf c4, 1
      seti_crf c5, end
      ld_rf d1, [0]
    top:
      comp add.i32 d0, d0, d1
      calc_crf sub.i32 c2, c2, c4
      cjump c2, c3
      jump c5
      comp xor d0, d0, d0
    end:`;
    expect(resultOf(code)(1)).toEqual([500, 505, 510, 515]);
  });

  it('req reads another vault, an idle one or its own', () => {
    const set = { cubes: 2, vaults: 2 };
    const code = `
      .vaults 0
      seti_crf c2, 1
      seti_crf c3, 16
      req c2, c2, 2, 3, [c3], [0]
      req 0, 0, 0, 1, [0], [c3]
      sync 1
      rd_vsm d0, [8]`;
    expect(resultOf(code, set)(0)).toEqual([10706, 10707, 100, 101]);
  });

  it('a req sees the stores of earlier phases, whichever vault runs first', () => {
    const code = `
      seti_crf c2, 1
      calc_crf xor c2, c2, c0
      ld_rf d1, [16]
      st_rf [0], d1
      sync 1
      req 0, c2, 0, 0, [0], [0]
      sync 2
      st_rf [0], d0
      rd_vsm d0, [0]`;
    const of = resultOf(code, { cubes: 1, vaults: 2 });
    expect([of(0)[0], of(32)[0]]).toEqual([3204, 4]);
  });

  it('keeps the VSM between kernels, but for what a longer program covers', () => {
    const top = 256 * 1024 - 0x100;
    const write = `seti_vsm [${top - 4}], 7\nseti_vsm [${top}], 8`;
    const long = lines(times(16, () => 'seti_crf c2, 0'));
    expect(resultOf([write, long, `rd_vsm d0, [${top - 4}]`])(0)).toEqual([7, 0, 0, 0]);
  });
});
