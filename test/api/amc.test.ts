import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compile, run, simulate } from '../../src/index.js';
import { printReport } from '../../src/report/text.js';

const DAXPY = 'Input<f64> a(4096); Input<f64> b(4096); Func f(x) = 3 * a(x) + b(x); Output f(4096);';
const options = { target: 'amc', set: { lanes: 2 } };

test('the report gives the flop efficiency, and each loop beside its bounds', async () => {
  const { report } = await run(DAXPY, options);
  expect(report.check.status).toBe('exact');
  expect(report.flopEfficiency).toBeCloseTo((2 * 4096) / (report.cycles * 2 * 8));
  expect(report.loops).toMatchObject([{ pipelined: true }]);
  expect(printReport(report, new Map())).toMatch(/flops .*% of peak\nloops .*II \d+ \(resource bound \d+, recurrence/);
});

test('the text shows only the longest loops', async () => {
  const { report } = await run(DAXPY, options);
  const loops = (report.loops ?? []).flatMap((loop) =>
    [1, 6, 2, 5, 3, 4].map((trips) => ({ ...loop, loop: `x${trips}`, trips })),
  );
  expect(
    printReport({ ...report, loops }, new Map())
      .match(/x\d(?= in)|2 more$/gm)
      ?.slice(0, 5),
  ).toEqual(['x6', 'x5', 'x4', 'x3', '2 more']);
});

test('the switches reach the scheduler, and other targets warn of them', async () => {
  const listed = await run(DAXPY, { ...options, pipeline: false });
  expect(listed.report.loops).toMatchObject([{ pipelined: false }]);
  const distanceOf = async (memoryAware: boolean) =>
    (await run(DAXPY, { ...options, memoryAware })).report.loops?.[0].loadToUse ?? Number.NaN;
  expect(await distanceOf(false)).toBeLessThan(await distanceOf(true));
  const { warnings } = await compile('Func f(x) = x; Output f(4);', { target: 'simb', pipeline: false });
  expect(warnings).toMatchObject([{ message: expect.stringContaining('`--no-pipeline`'), help: 'it is for `-t amc`' }]);
});

test('a build runs with other timing, but not on other lanes', async () => {
  const build = await compile(DAXPY, options);
  const [usual, slow] = [await simulate(build), await simulate(build, { set: { 'dram.burst': 64 } })];
  expect(slow.outputs).toEqual(usual.outputs);
  expect(slow.report.cycles).toBeGreaterThan(usual.report.cycles);
  await expect(simulate(build, { set: { lanes: 1 } })).rejects.toThrow('laid out for `lanes` = 2');
});

test("the manual's kernel doubles its input", async () => {
  const { files } = await compile('Input<f64> a(128); Func f(x) = a(x); Output f(128);', options);
  const manifest = JSON.parse(String(files['manifest.json']));
  for (const { kind, buffer } of manifest.steps) if (buffer) buffer.address = kind === 'place' ? 0 : 4096;
  files['manifest.json'] = JSON.stringify({ ...manifest, bytesInUse: 8192 });
  const text = readFileSync(new URL('../../docs/amc-machine.md', import.meta.url), 'utf8').split('```')[1];
  for (const name of Object.keys(files)) if (name.endsWith('.asm')) files[name] = text;
  const data = Float64Array.from({ length: 128 }, (_, i) => i);
  const { outputs } = await simulate({ files }, { inputs: { a: { dtype: 'f64', shape: [128], data } } });
  expect(outputs.f.data).toEqual(data.map((value) => 2 * value));
});
