import { SourceMapConsumer } from 'source-map';
import { describe, expect, test } from 'vitest';
import { declaredInputs } from '../../src/api/declared-inputs.js';
import { compile, evaluate, PimcError, type RunOptions, run, simulate } from '../../src/index.js';
import { arrayOf, valuesOf } from '../helpers/arrays.js';

const SCALE = `const N = 8;
Input<f32> a(N);
Param<f32> gain = 3.0f;
Func f(x) = gain * a(x);
Output f(N);
`;
const set = { cubes: 1, vaults: 1 };
const inputs = { a: arrayOf('f32', [1, 2, 3]) };

describe('a build', () => {
  test('is the same wherever its source lies, and survives a copy', async () => {
    const [here, there] = await Promise.all(
      ['p.pim', '/some/where/p.pim'].map((file) => compile(SCALE, { file, set })),
    );
    expect(structuredClone(there.files)).toEqual({ ...here.files });
    expect(Object.keys(here.files).sort()).toEqual(['f.asm', 'f.asm.map', 'f.bin', 'manifest.json']);
  });

  test('maps its multiplication to the line that asked for it', async () => {
    const { files } = await compile(SCALE, { set });
    const line =
      String(files['f.asm'])
        .split('\n')
        .findIndex((text) => /^\s*comp mul/.test(text)) + 1;
    const origin = await SourceMapConsumer.with(String(files['f.asm.map']), null, (map) =>
      map.originalPositionFor({ line, column: 0 }),
    );
    expect(origin).toMatchObject({ source: 'program.pim', line: 4 });
  });

  test('is simulated from its text', async () => {
    const build = await compile(SCALE, { set, inputs });
    expect(valuesOf((await simulate(build, { inputs })).outputs.f)).toEqual([3, 6, 9]);
    build.files['f.asm'] = String(build.files['f.asm']).replaceAll('comp mul', 'comp add');
    expect(valuesOf((await simulate(build, { inputs })).outputs.f)).toEqual([4, 5, 6]);
  });

  test('keeps Params as defaults, which a simulation may change', async () => {
    const build = await compile(SCALE, { set, inputs, params: { gain: 2 } });
    expect(valuesOf((await simulate(build, { inputs })).outputs.f)).toEqual([2, 4, 6]);
    expect(valuesOf((await simulate(build, { inputs, params: { gain: '-1.0f' } })).outputs.f)).toEqual([-1, -2, -3]);
  });

  test('runs with other timings, but not on another number of PEs or another shape', async () => {
    const build = await compile(SCALE, { set });
    const [usual, slow] = [await simulate(build), await simulate(build, { set: { 'dram.tRCD': 100 } })];
    expect(slow.report.cycles).toBeGreaterThan(usual.report.cycles);
    await expect(simulate(build, { set: { vaults: 2 } })).rejects.toThrow(/laid out for `vaults` = 1/);
    await expect(simulate(build, { inputs })).rejects.toThrow(/shape \(3,\), but must have shape \(8,\)/);
  });
});

test('run, simulate and evaluate draw the same data from a seed', async () => {
  const { outputs, report } = await run(SCALE, { set, seed: 7 });
  expect(report).toMatchObject({
    target: 'simb',
    machine: 'ipim',
    check: { status: 'exact' },
    random: { seed: 7, inputs: ['a'] },
  });
  expect((await simulate(await compile(SCALE, { set }), { seed: 7 })).outputs).toEqual(outputs);
  expect((await run(SCALE, { target: 'reference', seed: 7 })).outputs).toEqual(outputs);
  expect((await evaluate(SCALE, { seed: 8 })).outputs).not.toEqual(outputs);
});

test('work on the host is checked and costed', async () => {
  const { report } = await run(`${SCALE} f.compute_on_host();`, { set });
  expect(report).toMatchObject({
    check: { status: 'exact' },
    stages: [{ name: 'f', placement: 'host' }],
    host: { work: ['f: 24 operations'] },
  });
});

test('a Param is rounded to its type, and an input converted to its own', async () => {
  const { outputs, warnings } = await evaluate(SCALE, {
    params: { gain: 0.1 },
    inputs: { '': arrayOf('f64', [9, 0.1]) },
  });
  const tenth = Math.fround(0.1);
  expect(valuesOf(outputs.f)).toEqual([Math.fround(tenth * 9), Math.fround(tenth * tenth)]);
  expect(warnings).toMatchObject([{ message: expect.stringMatching(/changed 1 of 2 values/) }]);
});

test.each<[RunOptions, RegExp]>([
  [{ params: { gian: 1 } }, /did you mean `gain`/],
  [{ params: { gain: 'loud' } }, /takes a number/],
  [{ params: { gain: 1e39 } }, /within the range of f32/],
  [{ params: { count: 256 } }, /whole number from 0 to 255/],
  [{ params: {} }, /`count` has no value/],
  [{ inputs: { a: { ...inputs.a, shape: [4] } } }, /4 elements, but its data have 3/],
  [{ inputs: { a: { ...inputs.a, dtype: 'i32' } } }, /must be of class Int32Array/],
  [{ seed: -1 }, /seed/],
  [{ maxSteps: 0 }, /limit on steps/],
  [{ maxSteps: 1 }, /runaway/],
  [{ target: 'upmem' }, /no target `upmem`/],
  [{ target: 'reference' }, /no machine/],
])('refuses %j', async (options, message) => {
  const failure = await run(`Param<u8> count; ${SCALE}`, { set, params: { count: 1 }, ...options }).catch(
    (error) => error,
  );
  expect(failure).toBeInstanceOf(PimcError);
  expect(failure.message).toMatch(message);
});

test('the type and rank of an input are known before its shape', () => {
  expect(declaredInputs('Input<uint8_t> a(W, H, 3); Func f(x) = a(x, 0, 0); Output f(W);', {})).toEqual([
    { name: 'a', type: 'u8', extents: [undefined, undefined, 3] },
  ]);
  expect(declaredInputs('Func f(x, y) = in(x, y);', {})).toEqual([
    { name: 'in', type: 'f32', extents: [undefined, undefined] },
  ]);
});
