import { describe, expect, it } from 'vitest';
import { outputArrayName } from '../../../src/isa/arrays.js';
import type { BufferLayout, SimbManifest } from '../../../src/isa/simb/manifest.js';
import { type SimbOptions, simulateSimb } from '../../../src/runtime-sim/simb/index.js';
import { allocateArray, type NdArray } from '../../../src/support/nd-array.js';
import { resolveSimbMachine } from '../../helpers/machines.js';
import { failureOf, manifestOf, ONE_PE, perPeLayout, simulate, times } from './harness.js';

const { machine } = resolveSimbMachine(undefined, { cubes: 1, vaults: 2, groups: 1, pes: 2 });
const OUT = outputArrayName('out');

function run(parts: Partial<SimbManifest>, options: Partial<SimbOptions> = {}, kernels: Record<string, string> = {}) {
  const all = { inputs: new Map(), params: new Map(), ...options };
  return simulateSimb(manifestOf(machine, parts), new Map(Object.entries(kernels)), all);
}

/** Places an array by one layout, and collects it by another. */
function relay(array: NdArray, from: BufferLayout, to: BufferLayout) {
  const steps = [
    { kind: 'place', buffer: { ...from, name: 'in' } },
    { kind: 'collect', buffer: { ...to, name: OUT } },
  ] as const;
  return run({ steps, outputs: [{ ...to, name: 'out' }] }, { inputs: new Map([['in', array]]) }).outputs.get('out');
}

const raw = (words: number) => perPeLayout('raw', machine, 0, words);
const linear = (type: BufferLayout['type'], extent: number): BufferLayout => ({
  ...raw(extent),
  type,
  extents: [extent],
  dimensions: raw(extent).dimensions.slice(0, 1),
});

describe('layouts', () => {
  it('places by origin, tile, spacing and digits', () => {
    const digits = [
      { count: 4, pes: 1, bytes: 0 },
      { count: 2, pes: 0, bytes: 4 },
    ];
    const layout = {
      ...linear('i32', 6),
      base: 4,
      dimensions: [{ origin: -1, tile: 2, spacing: 2, stride: 8, digits }],
    };
    const array = { dtype: 'i32', shape: [6], data: Int32Array.of(1, 2, 3, 4, 5, 6) } as const;
    const perPe = [
      [0, 0, 4, 1, 5],
      [0, 0, 0, 0, 0],
      [0, 2, 6, 3, 0],
      [0, 0, 0, 0, 0],
    ];
    expect([...(relay(array, layout, raw(5))?.data ?? [])]).toEqual(perPe.flat());
  });

  it('gives back an array of many batches and three dimensions', () => {
    const along = (tile: number, stride: number) => ({ origin: 0, tile, spacing: 1, stride, digits: [] });
    const dimensions = [{ ...along(1, 0), digits: [{ count: 3, pes: 1, bytes: 0 }] }, along(101, 4 * 70), along(70, 4)];
    const layout = { ...linear('f32', 1), extents: [3, 101, 70], dimensions };
    const array = allocateArray('f32', [70, 101, 3]);
    array.data.set(times(array.data.length, (index) => index / 7));
    expect(relay(array, layout, layout)).toEqual(array);
  });

  it('extends narrow integers, and cuts them again', () => {
    const signed = { dtype: 'i8', shape: [2], data: Int8Array.of(-1, 5) } as const;
    expect(relay(signed, linear('i8', 2), linear('i32', 2))?.data).toEqual(Int32Array.of(-1, 5));
    expect(relay(signed, linear('i8', 2), linear('u16', 2))?.data).toEqual(Uint16Array.of(65535, 5));
    const unsigned = { dtype: 'u8', shape: [1], data: Uint8Array.of(255) } as const;
    expect(relay(unsigned, linear('u8', 1), linear('i32', 1))?.data).toEqual(Int32Array.of(255));
  });

  it('broadcasts a scalar to a whole vector of every PE', () => {
    const layout = { ...linear('i32', 1), extents: [], dimensions: [], broadcast: true };
    const array = { dtype: 'i32', shape: [], data: Int32Array.of(9) } as const;
    expect([...(relay(array, layout, raw(5))?.data ?? [])]).toEqual(times(4, () => [9, 9, 9, 9, 0]).flat());
  });

  const [along] = linear('i32', 4).dimensions;
  it.each<[Partial<BufferLayout>, string]>([
    [{ base: machine.bankBytes - 12 }, "reaches outside a bank's"],
    [{ base: 2 }, 'not multiples of 4'],
    [{ broadcast: true }, 'not multiples of 16'],
    [{ dimensions: [{ ...along, tile: 2 }] }, 'too few digits for coordinate 2'],
    [{ dimensions: [{ ...along, origin: 1 }] }, 'leaves out coordinate 0'],
    [{ dimensions: [{ ...along, tile: 2, digits: [{ count: 2, pes: 4, bytes: 0 }] }] }, "outside the machine's 4 PEs"],
    [{ type: 'u8' }, '`in` is i32[4], but its layout is for u8[4]'],
  ])('refuses %j', (change, message) => {
    const layout = { ...linear('i32', 4), ...change };
    expect(failureOf(() => relay(allocateArray('i32', [4]), layout, raw(1))).message).toContain(message);
  });
});

describe('steps', () => {
  const kernel = (name: string, stage: string) => ({ kind: 'kernel', kernel: name, stage }) as const;
  const collect = {
    steps: [{ kind: 'collect', buffer: { ...raw(4), name: OUT } }],
    outputs: [{ ...raw(4), name: 'out' }],
  } as const;

  it('puts params in the VSM before each kernel', () => {
    const params = [
      { name: 'gain', type: 'f32', vsmAddress: 0 },
      { name: 'bias', type: 'i8', vsmAddress: 16, default: -3 },
    ] as const;
    const steps = [kernel('spoil', 's'), kernel('read', 's'), ...collect.steps];
    const kernels = { spoil: 'wr_vsm [8], d0', read: 'rd_vsm d0, [8]\nst_rf [0], d0' };
    const { outputs } = run({ ...collect, params, steps }, { params: new Map([['gain', 2]]) }, kernels);
    expect(outputs.get('out')?.data.slice(12)).toEqual(Int32Array.of(0x40000000, 0x40000000, -3, -3));
  });

  it('repeats kernels, runs host steps, and sums by stage', () => {
    const steps = [kernel('a', 'first'), { kind: 'host', program: 'p', stage: 'sum' }, kernel('a', 'first')] as const;
    const made = allocateArray('i32', [4, 4]);
    const runHost = (program: string, arrays: Map<string, NdArray>) => {
      arrays.set(OUT, made);
      return { cycles: 100, result: program, operations: 800 };
    };
    const progress: number[] = [];
    const options = { runHost, onProgress: (fraction: number) => progress.push(fraction) };
    const result = run({ ...collect, steps }, options, { a: '.word 0, 1\ncomp min.f32 d0, d0, d0' });
    expect(result).toMatchObject({
      cycles: 28,
      kernels: times(2, () => ({ name: 'a', stage: 'first', cycles: 14 })),
      stages: [
        { name: 'first', placement: 'device', cycles: 28 },
        { name: 'sum', placement: 'host', cycles: 100 },
      ],
      host: { bytesIn: 40, bytesOut: 0, cycles: 103, work: ['sum: 800 operations'] },
      instructions: {
        total: 4,
        byKind: { comp: 4 },
        byCategory: { computation: 4 },
        extensions: { 'min.f32': 4 },
        ipc: 1 / 14,
      },
    });
    expect(result.outputs.get('out')).toBe(made);
    expect([progress, progress.at(-1)]).toEqual([progress.toSorted((a, b) => a - b), 1]);
  });

  it('refuses a build that lacks a part', () => {
    expect(failureOf(() => run({ steps: [kernel('k', 's')] })).message).toContain('there is no k.asm');
    expect(failureOf(() => run({ outputs: collect.outputs })).message).toContain('needs the array `output:out`');
    const params = [{ name: 'p', type: 'i32', vsmAddress: machine.vsmBytes - 16, default: 0 }] as const;
    const covered = () => run({ params, steps: [kernel('k', 's')] }, {}, { k: 'sync 0' });
    expect(failureOf(covered).message).toContain('covers param `p`');
  });
});

describe('the report', () => {
  it('counts the instructions of loops, across slices', () => {
    const code =
      'seti_crf c2, 5000\nseti_crf c3, top\nseti_crf c4, 1\ntop:\ncalc_crf sub.i32 c2, c2, c4\ncjump c2, c3\nsync 0';
    expect(simulate(code).instructions.byKind).toEqual({ seti_crf: 3, calc_crf: 5000, cjump: 5000, sync: 1 });
  });

  it('prices each component by Table III', () => {
    const code =
      '.vaults 0\nld_rf d0, [a4]\nst_rf [16], d0 pes=1\ncomp mac.f32 d0, d0, d1\ncalc_arf or a4, a4, a4\nreq 1, 0, 0, 0, [0], [0]';
    const { energy, dram, seconds, cycles } = simulate(code, { set: { ...ONE_PE, cubes: 2, pes: 2, tCK: 2 } });
    const picojoules = {
      dramReadWrite: 4 * 520,
      dramActivatePrecharge: 3 * 220,
      simdUnit: 2 * 87.37,
      integerAlu: 2 * 11.05,
      dataRegisters: (2 + 1 + 8) * 2.66,
      addressRegisters: (2 + 6) * 0.43,
      peBus: 3 * 128 * 0.017,
      tsv: (4 + 2) * 128 * 4.64,
      serdes: (8 + 24) * 8 * 4.5,
    };
    for (const [part, amount] of Object.entries(picojoules))
      expect(energy.parts[part] * 1e12, part).toBeCloseTo(amount);
    expect(energy.joules * 1e12).toBeCloseTo(Object.values(picojoules).reduce((sum, amount) => sum + amount));
    expect(seconds * 1e9).toBeCloseTo(2 * cycles);
    expect(dram).toEqual({ reads: 3, writes: 1, activates: 3, rowHitRate: 0.25, bytesPerSecond: 64 / seconds });
  });
});
