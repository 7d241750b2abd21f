import { describe, expect, test } from 'vitest';
import { compile, run, simulate } from '../../src/index.js';
import { range, total } from '../language/case.js';
import { listingOf, RUNS, textOf } from './runs.js';

const NESTED = `Input<f32> a(256); Param<i32> n = 3; State<f32> s(256) = a;
iterate (outer, n) {
  iterate (inner, 2) { Func half(x) = s(x) * 0.5; s = half; }
  Func turned(x) = s(255 - x) + 1;
  s = turned;
}
Func out(x) = s(x) * a(x);
Output out(256);`;

const sectionOf = (page = '', id: string): string =>
  textOf(new RegExp(`<section id="${id}".*?</section>`, 's').exec(page)?.[0].replaceAll('</td>', '|'));

describe.each([RUNS.simb.options, RUNS.amc.options])('on $target', (options) => {
  test('the launches of a step add up over its trips', async () => {
    const build = await compile(NESTED, options);
    const runFor = (n: number) => simulate(build, { params: { n }, profile: true });
    const [few, many] = [await runFor(1), await runFor(10)];
    const { launches, loops } = many.profile;
    expect(loops).toEqual([
      { counter: 'outer#1', starts: 1, trips: 10, hostStages: [] },
      { counter: 'inner#2', parent: 'outer#1', starts: 10, trips: 20, hostStages: [] },
    ]);
    expect(launches.map(({ lines }) => lines.length)).toEqual(few.profile.launches.map(({ lines }) => lines.length));
    expect(launches.map(({ cycles }) => cycles)).toEqual(many.report.kernels.map(({ cycles }) => cycles));
    for (const { loop, times, lines, cycles, units } of launches) {
      expect(times).toBe({ 'outer#1': 10, 'inner#2': 20 }[loop] ?? 1);
      expect(total(lines.map((line) => line.cycles))).toBe(cycles * units);
    }
    const joules = total(launches.flatMap(({ energy }) => Object.values(energy)));
    expect(joules / many.report.energy.joules).toBeCloseTo(1, 9);
    expect(total(launches.flatMap(({ stalls }) => Object.values(stalls)))).toBe(
      total(Object.values(many.report.stalls)),
    );
  });

  test('the page has each loop, and the trace each trip', async () => {
    const { page, trace, report } = await run(NESTED, { ...options, page: true, trace: true });
    const loops = sectionOf(page, 'loops');
    expect(loops).toMatch(/outer\|1\|3\|.*↳ inner\|3\|6\|/s);
    expect(loops).toMatch(/A trip of outer.*loop inner\|.*A trip of inner/s);
    expect(sectionOf(page, 'verdict')).toMatch(/Loop outer takes \d+% of the run, in 3 trips of/);
    expect(total(listingOf(page).rows.flat())).toBeCloseTo(report.cycles, -1);

    const slices = JSON.parse(trace).traceEvents.filter(({ cat }) => cat === 'kernels');
    const launches = slices.filter(({ args }) => args.stage);
    expect(total(launches.map(({ args }) => args.cycles))).toBe(report.cycles);
    const trips = range(3).flatMap((at) => ['', ', inner = 0', ', inner = 1'].map((inner) => `outer = ${at}${inner}`));
    expect(new Set(launches.flatMap(({ args }) => args.trip ?? []))).toEqual(new Set(trips));
    const spans = slices.filter(({ args }) => !args.stage).map(({ name }) => name);
    expect(spans.filter((name) => name.includes('inner'))).toEqual(trips.filter((name) => name.includes('inner')));
  });
});

const { options } = RUNS.amc;

test('a loop with no trips is on the page', async () => {
  const { page } = await run(NESTED, { ...options, params: { n: 0 }, page: true });
  expect(sectionOf(page, 'loops')).toMatch(/outer\|1\|0\|0\|.*inner\|0\|0\|0\|/s);
  expect(textOf(page.replace(/<script.*/s, ''))).not.toMatch(/\bNaN[%×,]|Infinity|undefined/);
});

test('advice names a tuple, and never asks to inline what a loop stores', async () => {
  const source = `Input<f32> a(256); State<f32> s(256) = a;
    iterate (t, 2) { Func pair(x) = {s(x) + 1, s(x) * 2}; Func next(x) = pair(x)[0] * pair(x)[1]; s = next; }
    Output s(256); next.compute_root();`;
  const adviceWith = async (more: string) =>
    sectionOf((await run(source + more, { ...options, page: true })).page, 'verdict');
  expect(await adviceWith('')).not.toContain('compute_inline');
  expect(await adviceWith('pair.compute_root();')).toContain('pair.compute_inline();');
});

test('the parts of a tuple and arrays of six dimensions have previews', async () => {
  const source = `Input<f32> a(8, 8, 2, 1, 2, 2); Func f(x, y) = {a(x, y, 1, 0, 1, 1), 1}; Output f(8, 8);`;
  const arrays = sectionOf((await run(source, { ...options, page: true })).page, 'arrays');
  expect(arrays).toMatch(/the plane \(x, y, 0, 0, 0, 0\).*f\.0 output.*f\.1 output/s);
  expect(arrays).toMatch(/a\(8, 8, 2, 1, 2, 2\)\|.*f\.0\(8, 8\)\|output\|f32.*f\.1\(8, 8\)\|output\|i32/s);
});
