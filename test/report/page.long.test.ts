import sharp from 'sharp';
import { SourceMapConsumer } from 'source-map';
import { describe, expect, test } from 'vitest';
import { previewArrays } from '../../src/api/previews.js';
import { readKernel } from '../../src/api/read-source-map.js';
import { compile, run, simulate } from '../../src/index.js';
import { printReport } from '../../src/report/text.js';
import { sumOf } from '../../src/support/integers.js';
import { findTarget, TARGETS } from '../../src/targets/registry.js';
import { HOSTILE, listingOf, RUNS, textOf } from './runs.js';

test('every target has a run here', () => {
  expect(Object.keys(RUNS)).toEqual(TARGETS.map(({ name }) => name));
});

describe.each(Object.entries(RUNS))('on %s', (target, { source, options }) => {
  test('the lines of both sides add up to the run, and lead to the lines that compute', async () => {
    const { page, report, profile } = await run(source, { ...options, page: true });
    const { rows, kernels } = listingOf(page);
    expect(profile).toBeUndefined();
    expect(sumOf(rows.flat())).toBeCloseTo(report.cycles, 0);
    expect(sumOf(kernels.flatMap(({ lines }) => lines.flatMap(({ cycles = [] }) => cycles)))).toBeCloseTo(
      report.cycles,
      0,
    );
    const originsOf = (pattern: RegExp) =>
      new Set(kernels[0].lines.filter(({ text }) => pattern.test(text)).flatMap((line) => line.rows));
    expect(originsOf(/mul\.f32|MUL/)).toEqual(new Set([4]));
    expect(originsOf(/\badd\.f32|ADD/)).toEqual(new Set([3]));
    expect(sumOf(rows[4])).toBeGreaterThan(0);

    const guide = await findTarget(target).guide();
    expect(Object.keys(guide.stalls)).toEqual(expect.arrayContaining(Object.keys(report.stalls)));
    expect(guide.floors).toHaveProperty([report.bound.limitedBy]);
    expect(page?.match(/<svg/g)?.length).toBeGreaterThanOrEqual(5);
    expect(page).not.toMatch(/(src|href)="(?!data:|#)|url\(|NaN[^ ]|>undefined/);
  });

  test('asking for a profile leaves the report as it is', async () => {
    const plain = await run(source, options);
    const { report, profile } = await run(source, { ...options, profile: true, trace: true });
    expect(Object.keys(plain)).toEqual(['outputs', 'report', 'warnings']);
    expect({ ...report, wallMs: 0 }).toEqual({ ...plain.report, wallMs: 0 });
    expect(sumOf(profile?.launches.map(({ cycles }) => cycles) ?? [])).toBe(report.cycles);
  });
});

const { source, options } = RUNS.simb;

test('the same run gives the same page', async () => {
  const draw = async () => (await run(source, { ...options, page: true })).page;
  expect(await draw()).toBe(await draw());
});

test('a run with no kernel has a page', async () => {
  const { page } = await run(source, {
    ...options,
    schedule: 'out.compute_on_host(); both.compute_on_host();',
    page: true,
  });
  expect(textOf(page)).toContain('No kernel ran on the device.');
  expect(page).not.toContain('<script');
});

test('hostile text is escaped', async () => {
  const name = HOSTILE.replaceAll('/', '');
  const { page } = await run(`// ${HOSTILE}\n${source}`, {
    ...options,
    file: name,
    machine: { name: HOSTILE },
    page: true,
  });
  expect(page).not.toMatch(/<img src=x|<!--/);
  expect(page?.match(/<\/script>/g)).toHaveLength(2);
  expect(textOf(page)).toContain(`${name} on simb, machine ${HOSTILE}`);
});

describe('the page of a build', () => {
  const built = compile(source, options);
  const remap = (change: object) => (text: string) => JSON.stringify({ ...JSON.parse(text), ...change });
  async function pageAfter(file: string, edit: (text: string) => string | undefined) {
    const files = { ...(await built).files };
    const edited = edit(String(files[file]));
    if (edited === undefined) delete files[file];
    else files[file] = edited;
    const { page, report } = await simulate({ files }, { page: true });
    const { rows, sources } = listingOf(page);
    return { text: textOf(page), sources, linked: sumOf(rows.slice(0, -1).flat()) / report.cycles };
  }

  test('takes the source from the map, whatever is done to comments and line ends', async () => {
    const { sources, linked, text } = await pageAfter('out.asm', (asm) => asm.replaceAll('\n', ' ; note\r\n'));
    expect(sources).toEqual([{ name: 'program.pim', lines: source.trimEnd().split('\n') }]);
    expect(linked).toBeGreaterThan(0.9);
    expect(text).not.toContain('not linked');
  });

  test.each([
    ['a line is added', 'out.asm', (asm: string) => `\n${asm}`, 'has been edited'],
    ['the map is gone', 'out.asm.map', () => undefined, 'is missing'],
  ])('has no links, and says why, when %s', async (_, file, edit, reason) => {
    const { text, linked } = await pageAfter(file, edit);
    expect(linked).toBe(0);
    expect(text).toContain(reason);
  });

  test.each([
    ['an instruction is changed', 'out.asm', (asm: string) => asm.replace('comp mul', 'comp sub'), 'has been edited'],
    ['it is cut short', 'out.asm.map', (map: string) => map.slice(0, 40), 'not a sound'],
    ['it leads past the source', 'out.asm.map', remap({ mappings: ';;;;AAgGA' }), 'not a sound'],
    ['a number has no end', 'out.asm.map', remap({ mappings: ';;;;AAAg' }), 'not a sound'],
    ['it has no digest', 'out.asm.map', remap({ x_pimc_digest: undefined }), 'does not say'],
  ])('distrusts a map when %s', async (_, file, edit, reason) => {
    const { files } = await built;
    const kernel = readKernel('out', (name) => (name === file ? edit : String)(String(files[name])));
    expect(kernel).toMatchObject({ origins: new Map(), problem: expect.stringContaining(reason) });
  });

  test('reads a map as the source-map package does', async () => {
    const { files } = await compile(source.replace('Func out', `${'\n'.repeat(600)}Func out`), options);
    const expected = new Map();
    await SourceMapConsumer.with(String(files['out.asm.map']), null, (map) =>
      map.eachMapping(({ generatedLine, originalLine }) =>
        expected.set(generatedLine, { source: 0, line: originalLine }),
      ),
    );
    expect(expected.size).toBeGreaterThan(10);
    expect(readKernel('out', (name) => String(files[name])).origins).toEqual(expected);
  });
});

describe('pictures', () => {
  async function preview(shape: number[], valueAt: (at: number) => number) {
    const data = Float32Array.from({ length: shape.reduce((a, b) => a * b) }, (_, at) => valueAt(at));
    const [array] = await previewArrays(new Map(), new Map([['f', { dtype: 'f32', shape, data }]]));
    const bytes = array.picture && Buffer.from(array.picture.uri.split(',')[1], 'base64');
    return { ...array, pixels: bytes && (await sharp(bytes).removeAlpha().toColourspace('srgb').raw().toBuffer()) };
  }

  test.each([[[4096]], [[4, 64]], [[8, 512]], [[5, 4, 64]]])('an array of shape %j has none', async (shape) => {
    expect(await preview(shape, () => 0.5)).toMatchObject({ min: 0.5, max: 0.5, picture: undefined });
  });

  test.each([[[5, 16, 16]], [[2, 1, 2, 2, 16, 16]]])('an array of shape %j shows its first plane', async (shape) => {
    const { isPlane, max, pixels } = await preview(shape, (at) => (at < 256 ? 0.5 : 9));
    expect({ isPlane, max, shades: new Set(pixels) }).toEqual({ isPlane: true, max: 9, shades: new Set([128]) });
  });

  test('planes become colours, at the scale of an image file', async () => {
    const { pixels, picture } = await preview([3, 8, 8], (at) => [1, 0.2, 0][at >> 6]);
    expect([...(pixels ?? [])].slice(0, 3)).toEqual([255, 51, 0]);
    expect(picture?.isStretched).toBe(false);
  });

  test('values far outside 0 to 1 are stretched, and NaN is black', async () => {
    const { pixels, picture, notFinite } = await preview([8, 8], (at) => [NaN, -100, 300][at] ?? 100);
    expect([0, 1, 2, 3].map((at) => pixels?.[3 * at])).toEqual([0, 0, 255, 128]);
    expect([picture?.black, picture?.white, notFinite]).toEqual([-100, 300, 1]);
  });

  test('a large image is averaged down', async () => {
    const { pixels, picture } = await preview([96, 768], (at) => at % 2);
    expect(picture).toMatchObject({ width: 384, height: 48 });
    expect(Math.abs((pixels?.[0] ?? 0) - 128)).toBeLessThan(3);
  });
});

describe('the verdict of a run whose kernels use different numbers of vaults', () => {
  const source = `const N = 64; Input<f32> a(N); RDom r(0, N); Func twice(x) = 2 * a(x); Func total() = sum(twice(r));
    Output twice(N); Output total();`;
  const options = {
    file: 'my prog.pim',
    defines: { N: 4096 },
    set: { cubes: 1, vaults: 4 },
    reorder: false,
    page: true,
  };

  test('has the stall shares of the terminal, and limits that add up to no more than the run', async () => {
    const { page, report, profile } = await run(source, { ...options, profile: true });
    expect(new Set(profile.launches.map(({ units }) => units)).size).toBeGreaterThan(1);
    const [, stalls] = /^stalls +(.*), \d+ more$/m.exec(printReport(report, new Map()));
    for (const stall of stalls.split(', ')) expect(textOf(page)).toContain(stall);
    const shares = [...page.matchAll(/class="share">([\d.]+)%/g)].map(([, share]) => Number(share));
    expect(shares.length).toBeGreaterThan(1);
    expect(sumOf(shares)).toBeLessThanOrEqual(100);
  });

  test('suggests a `tune` command with the run’s flags', async () => {
    expect(textOf((await run(source, options)).page)).toContain(
      "pimc tune 'my prog.pim' -t simb --set cubes=1 --set vaults=4 -D N=4096 --no-reorder -o best.pim",
    );
  });
});

test('a heat map names its rows below it where the name is longer than the axis', async () => {
  const { page } = await run(RUNS.amc.source, { ...RUNS.amc.options, page: true });
  expect(textOf(page)).toMatch(/Rows: [^.]*load\/store/);
  expect(page).not.toMatch(/<text[^>]*>[^<]*load\/store\)/);
});
