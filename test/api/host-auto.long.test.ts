/** `host: 'auto'`, on each target. */
import { describe, expect, test } from 'vitest';
import { loadProgram } from '../../src/api/program.js';
import { funcCheck } from '../../src/backends/hbm-pim/index.js';
import { compile, run, simulate } from '../../src/index.js';
import { compileWithHost } from '../../src/targets/auto-host.js';
import { findTarget } from '../../src/targets/registry.js';
import { range, SMALL_SIMB } from '../language/case.js';

const HBM = { target: 'hbm-pim', set: { channels: 2 } };
const SIMB = { target: 'simb', set: SMALL_SIMB };
const AMC = { target: 'amc' };

const onHost = ({ stages }) => stages.flatMap(({ name, placement }) => (placement === 'host' ? name : []));

async function runAuto(source: string, options: object) {
  const result = await run(source, { host: 'auto', verify: true, ...options });
  expect(['exact', 'within-bound']).toContain(result.report.check.status);
  return result;
}

describe.each([
  [HBM, 'f32', 'hbm-pim has no f32'],
  [SIMB, 'f64', 'simb has no f64'],
  [AMC, 'f16', 'amc has no f16'],
])('on %j', (options, foreign, cause) => {
  const through = (value: string) => `real(${foreign}(${value}) * ${foreign}(b(x)))`;
  const source = `Input<real> a(40), b(40);
    Func before(x) = a(x) + b(x); Func odd(x) = ${through('before(x)')}; Func after(x) = odd(x) * a(x); Output after(40);`;

  test('only the Func that the machine lacks a type for goes, and the report says why', async () => {
    await expect(run(source, options)).rejects.toThrow('`--host auto`');
    const { report, page } = await runAuto(source, { ...options, page: true });
    expect(report.stages).toMatchObject([
      { name: 'before', placement: 'device' },
      { name: 'odd', placement: 'host', cause },
      { name: 'after', placement: 'device' },
    ]);
    expect(report.host.work).toContainEqual(expect.stringMatching(`^odd: \\d+ operations, because ${cause}$`));
    expect(page).toContain(`because ${cause}`);
    const stored = await simulate(await compile(source, { ...options, host: 'auto' }));
    expect(stored.report.stages).toEqual(report.stages);
  });

  test('two compilations place any number of Funcs', async () => {
    const layers = range(200).map((at) => `Func g${at + 1}(x) = ${through(`g${at}(x)`)};`);
    const chain = `Input<real> a(8), b(8); Func g0(x) = a(x) * 2; ${layers.join('\n')} Output g200(8);`;
    const [program, target] = [loadProgram(chain, options), findTarget(options.target)];
    const abilities = async () => ({ ...target, check: options === HBM ? funcCheck(program) : undefined });
    let compilations = 0;
    const placed = await compileWithHost(program, {}, abilities, (attempt) => {
      compilations++;
      return target.compile(attempt, options);
    });
    expect([compilations, placed.program.schedule.length]).toEqual([2, 200]);
  });

  test('a program that runs is built as it is without the option', async () => {
    const plain = 'Input<real> a(40); Func f(x) = a(x) * 2; Output f(40);';
    const [never, auto] = [await compile(plain, options), await compile(plain, { ...options, host: 'auto' })];
    expect({ ...auto.files }).toEqual({ ...never.files });
  });

  test('a directive that ties the Func to the device is an error, and its loop directives draw a warning', async () => {
    await expect(runAuto(`${source} odd.compute_inline();`, options)).rejects.toThrow('`odd` must go to the host');
    await expect(runAuto(`${source} before.compute_at(odd, x);`, options)).rejects.toThrow('`odd` must go to the host');
    const { warnings } = await runAuto(`${source} odd.vectorize(x, 4);`, options);
    expect(warnings).toMatchObject([{ message: '`odd` goes to the host, where loop directives have no effect' }]);
  });
});

test.each([
  ['an index Func stays', 'Func at(x) = 2 * x; Func g(x) = exp(a(x)); Func f(x) = g(at(x)) + b(x);', ['g']],
  ['a constant of another type stays', 'Func two() = 2; Func g(x) = 1 / a(x); Func f(x) = g(x) * f16(two());', ['g']],
  ['a stencil goes, and not what it reads', 'Func g(x) = a(x) * b(x); Func f(x) = g(x) + g(x + 1);', ['f']],
  ['Funcs that clash only when joined stay', 'Func g(x) = a(x + 1) * b(x); Func f(x) = g(x) + a(x);', []],
  ['a maximum goes', 'RDom r(a); Func top() = maximum(a(r)); Func f(x) = a(x) - top();', ['top']],
])('on hbm-pim %s', async (_, funcs, expected) => {
  const { report } = await runAuto(`Input<f16> a(80), b(80); ${funcs} Output f(40);`, HBM);
  expect(onHost(report)).toEqual(expected);
});

test('on simb the Funcs that need a missing operation go', async () => {
  const source = `Input<f32> a(40); Func g(x) = a(x) + 1; Func root(x) = sqrt(g(x)); Func f(x) = root(x) * 2; Output f(40);`;
  const { report } = await runAuto(source, { ...SIMB, set: { ...SMALL_SIMB, extensions: false } });
  expect(onHost(report)).toEqual(['root']);
});

test.each([
  [
    'a directive',
    'Input<f32> a(64); Func f(x) = a(x); Output f(64); f.split(x, xo, xi, 8).parallel(xi);',
    SIMB,
    'inner loop',
  ],
  [
    'lanes that a directive chose',
    'Input<f16> a(41), b(40, 4); Func f(x, y) = (a(x) + a(x + 1)) * b(x, y); Output f(40, 4); f.vectorize(x, 16);',
    HBM,
    'vectorise another variable',
  ],
  ['a read out of bounds', 'Input<f32> a(8); Func f(x) = a(x + 1); Output f(8);', HBM, '`a`'],
  [
    'too small a machine',
    'Input<f16> a(1 << 20); Func f(x) = -a(x); Output f(1 << 20);',
    { ...HBM, set: { channels: 1, 'dram.rows': 64 } },
    'rows of a bank',
  ],
])('it does not hide %s', async (_, source, options, message) => {
  await expect(compile(source, { ...options, host: 'auto' })).rejects.toThrow(message);
});

test('`onPass` hears of one compilation', async () => {
  const passes: string[] = [];
  const source = 'Input<f16> a(8); Func f(x) = exp(a(x)); Output f(8);';
  await compile(source, { ...HBM, host: 'auto', onPass: (name) => passes.push(name) });
  expect(passes).toEqual([...new Set(passes)]);
  expect(passes).toContain('cut into stages');
});

test.each([SIMB, AMC])('on $target, what follows an inlined Func onto the host is named', async (options) => {
  const source = `Input<f32> a(9); Func h(x) = sqrt(a(x)); Func g(x) = -h(x); Func f(x) = g(x) + 1; Output f(9);
    f.compute_on_host(); g.compute_inline();`;
  const { report } = await run(source, options);
  expect(report.stages).toMatchObject([
    { name: 'h', placement: 'host', cause: 'it is inlined into `f`' },
    { name: 'g', placement: 'host', cause: 'it is inlined into `f`' },
    { name: 'f', placement: 'host' },
  ]);
  expect(report.host.work).toEqual([expect.stringContaining('with h, g inlined')]);
});
