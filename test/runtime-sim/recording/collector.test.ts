import { expect, it } from 'vitest';
import { MAX_TIMELINE_EVENTS, type TraceWindow } from '../../../src/runtime-sim/profile.js';
import { Grid } from '../../../src/runtime-sim/recording/grid.js';
import { TimelineCollector } from '../../../src/runtime-sim/recording/timeline-collector.js';
import { wholeRun } from './invariants.js';

const collector = (window: TraceWindow) =>
  new TimelineCollector(window, { name: 'vault', count: 4 }, { tRCD: 1, tRP: 1, tRFC: 1, burst: 1 });

it('keeps the earliest events, whatever their order, and ends at a whole cycle', () => {
  const timeline = collector(wholeRun());
  const tracks = ['a', 'b', 'c'].map((name) => timeline.track(name, 'dram'));
  for (const track of tracks) for (let start = 99_999; start >= 0; start--) timeline.add(track, 'x', start, 1);
  const { to, tracks: kept } = timeline.finish(1e9);
  expect(to).toBe(Math.floor(MAX_TIMELINE_EVENTS / 3));
  expect(kept.map(({ events }) => [events.length, events[0].start, events.at(-1)?.start])).toEqual(
    tracks.map(() => [to, 0, to - 1]),
  );
});

it('a window past the end is empty', () => {
  const timeline = collector({ unit: 3, from: 500, to: 900 });
  timeline.addStall('load', 10, 5);
  expect(timeline.finish(100)).toEqual({ unit: 3, unitName: 'vault 3', from: 500, to: 100, tracks: [] });
});

it.each([4, -1, 0.5, Number.NaN])('refuses unit %d, with the legal range', (unit) => {
  expect(() => collector(wholeRun(unit))).toThrow(/no vault .* to trace\nhelp: this machine has vaults 0 to 3/);
});

it.each([
  [-1, 5],
  [6, 5],
  [Number.NaN, 5],
])('refuses the window from %d to %d', (from, to) => {
  expect(() => collector({ unit: 0, from, to })).toThrow(/cannot trace from cycle/);
});

it('a tall grid adds up counts and averages shares', () => {
  const grid = new Grid({ name: 'vault', count: 257 }, { name: 'bank', count: 1 });
  grid.cells.fill(5);
  const { rowName, values } = grid.counts('', '');
  expect([rowName, values.length, values[0], values.at(-1)]).toEqual(['vault ÷ 3', 86, [15], [10]]);
  expect(new Set(grid.shares('', 10).values.flat())).toEqual(new Set([50]));
});
