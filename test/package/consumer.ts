// A user's program. It is compiled against the installed package's types, and then run.
import { compile, encodeF16, evaluate, type NdArray, PimcError, run, simulate, sweep, tune } from 'pimc';

const sourceIn = (type: string): string => `Input<${type}> a(N); Func f(i) = a(i) * a(i) + a(i); Output f(N);`;
const floats: NdArray = { dtype: 'f32', shape: [3], data: Float32Array.of(1, 2, 3) };
const halves: NdArray = { dtype: 'f16', shape: [3], data: Uint16Array.of(1, 2, 3).map(encodeF16) };

for (const [target, a] of [
  ['simb', floats],
  ['hbm-pim', halves],
  ['amc', floats],
] as const) {
  const [source, inputs] = [sourceIn(a.dtype), { a }];
  const { report } = await run(source, { target, inputs });
  const { outputs } = await simulate(await compile(source, { target, inputs }), { inputs });
  const expected = (await evaluate(source, { inputs })).outputs.f;
  const cycles: number = report.cycles;
  console.log(target, report.check.status, cycles > 0, `${outputs.f.data}` === `${expected.data}`);
}

const options = { target: 'amc', inputs: { a: floats } };
console.log('tune', (await tune(sourceIn('f32'), { ...options, trials: 2 })).report.check.status);
const rows = await sweep(sourceIn('f32'), { ...options, set: { lanes: [1, 2] }, workers: 1 });
console.log('sweep', rows.map(({ status }) => status).join());

// @ts-expect-error The types must be real ones, which refuse this.
await run(sourceIn('f32'), { ...options, target: 'simb', regalloc: 'most' }).catch((error: unknown) =>
  console.log('refused', error instanceof PimcError),
);
