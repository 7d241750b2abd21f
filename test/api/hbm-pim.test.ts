import { expect, test } from 'vitest';
import { compile, run, simulate } from '../../src/index.js';

const SOURCE = 'Input<f16> a(4096); Input<f16> b(4096); Func out(i) = a(i) + b(i); Output out(4096);';
const options = { target: 'hbm-pim', set: { channels: 2 } };

test('the simulator runs the text of a build', async () => {
  const { files } = await compile(SOURCE, options);
  expect(Object.keys(files)).toEqual(expect.arrayContaining(['out.asm', 'out.asm.map', 'out.bin']));
  const edited = { ...files, 'out.asm': String(files['out.asm']).replaceAll('ADD', 'MUL') };
  const product = await run(SOURCE.replace('+', '*'), options);
  expect((await simulate({ files: edited })).outputs).toEqual(product.outputs);
  await expect(simulate({ files }, { set: { units: 4 } })).rejects.toThrow(/laid out for `units` = 8/);
  const manifest = String(files['manifest.json']).replace('"place"', '"put"');
  await expect(simulate({ files: { ...files, 'manifest.json': manifest } })).rejects.toThrow(
    /one of place, collect, feed/,
  );
});

test('with no ordering the check fails, and a warning says why', async () => {
  const { report, warnings } = await run(SOURCE, { ...options, ordering: 'none' });
  expect(report.check.status).toBe('failed');
  expect(report.outOfStep?.first).toMatch(/^out\.asm:\d+: /);
  expect(warnings.map(({ message }) => message)).toContainEqual(expect.stringMatching(/out of step/));
});

test("another target's switch draws a warning", async () => {
  const messages = async (more: object) =>
    (await compile(SOURCE, { ...options, ...more })).warnings.map(({ message }) => message);
  expect(await messages({ reorder: true, ordering: 'fence' })).toEqual([]);
  expect(await messages({ reorder: false })).toEqual(['`--no-reorder` does not apply to `hbm-pim`, and is ignored']);
  expect((await run(SOURCE, { target: 'reference', ordering: 'fence' })).warnings[0].message).toMatch(/`--ordering`/);
});
