import { describe, expect, test } from 'vitest';
import { compile, evaluate, PimcError, run, simulate, tune } from '../../src/index.js';
import { TARGETS } from '../../src/targets/registry.js';

const SOURCE = 'const N = 8; Input<f32> a(N); Param<f32> gain = 2; Func f(x) = gain * a(x); Output f(N);';
const set = { cubes: 1, vaults: 1 };
const build = await compile(SOURCE, { set });

async function refusalOf(call: Promise<unknown>): Promise<string> {
  const failure = await call.catch((error) => error);
  expect(failure).toBeInstanceOf(PimcError);
  return (failure as PimcError).message;
}

const CALLS: Record<string, (options: never) => Promise<unknown>> = {
  compile: (options) => compile(SOURCE, options),
  run: (options) => run(SOURCE, options),
  simulate: (options) => simulate(build, options),
  evaluate: (options) => evaluate(SOURCE, options),
  tune: (options) => tune(SOURCE, options),
};

describe.each(Object.entries(CALLS))('%s', (name, call) => {
  test.each([
    [null, `the options of \`${name}\` must be an object, but are null`],
    ['simb', 'must be an object, but are the string "simb"'],
    [[], 'must be an object, but are an instance of Array'],
    [{ define: { N: 4 } }, `\`${name}\` has no option \`define\``],
    [{ param: {} }, 'did you mean `params`?'],
    [{ constructor: 1 }, 'has no option `constructor`'],
    [{ schedule: 3 }, '`schedule` is the text of a schedule, or { text, file }, not the number 3'],
    [{ schedule: { text: '' } }, 'not { text }'],
    [{ defines: { N: '4' } }, '`defines.N` is a number, or the name of a type, not the string "4"'],
    [{ defines: new Map([['N', 4]]) }, '`defines` is an object such as { W: 512 }, not an instance of Map'],
    [{ inputs: null }, '`inputs` is an object'],
    [{ inputs: { a: [1, 2, 3] } }, 'the input `a` is not an array'],
    [{ params: { gain: Symbol('loud') } }, '`params.gain` is'],
    [{ set: ['cubes=1'] }, '`set` is an object'],
    [{ machine: 4 }, '`machine` is'],
    [{ target: 1 }, '`target` is a string'],
    [{ reorder: 'false' }, '`reorder` is true or false'],
    [{ seed: 1n }, '`seed` is a number, not the bigint 1'],
    [{ onProgress: true }, '`onProgress` is a function'],
  ])('refuses %o', async (options, message) => {
    expect(await refusalOf(call(options as never))).toContain(message);
  });
});

test('the source must be text, and a build must hold text or bytes', async () => {
  for (const call of [compile, run, evaluate, tune]) {
    expect(await refusalOf(call(Buffer.from(SOURCE) as never))).toMatch(/must be a string.*Uint8Array/);
  }
  expect(await refusalOf(simulate(compile(SOURCE, { set }) as never))).toMatch(/await compile/);
  expect(await refusalOf(simulate({ files: { 'manifest.json': null } } as never))).toMatch(/manifest.json must be/);
});

test('tune checks its own options', async () => {
  expect(await refusalOf(tune(SOURCE, { signal: new AbortController() as never }))).toMatch(/an AbortSignal/);
  expect(await refusalOf(tune(SOURCE, { maxSteps: -1 }))).toMatch(/limit on steps/);
});

test('one object serves both compile and simulate, and what is ignored is named', async () => {
  const options = { target: 'simb', set, defines: { N: 4 }, seed: 3, machine: undefined };
  const small = await compile(SOURCE, options);
  const { outputs, warnings } = await simulate(small, options);
  expect(outputs).toEqual((await evaluate(SOURCE, { defines: { N: 4 }, seed: 3 })).outputs);
  expect([...small.warnings, ...warnings].map(({ message }) => message)).toEqual([
    'the option `seed` does not apply to `compile`, and is ignored',
    'the option `defines` does not apply to `simulate`, and is ignored',
  ]);
});

test('a schedule block may name any target of the registry', async () => {
  const source = `${SOURCE} schedule new_pim { f.compute_root(); }`;
  expect(await refusalOf(compile(source))).toMatch(/no target `new_pim`/);
  const registry = TARGETS as (typeof TARGETS)[number][];
  registry.push({ ...TARGETS[0], name: 'new-pim' });
  const { files } = await compile(source, { set }).finally(() => registry.pop());
  expect(files['f.asm']).toBeTruthy();
});
