/** The figures are from DRAMsim3, commit 2981759, with one channel and a unified queue; see docs/dram.md. */
import { expect, it } from 'vitest';
import { type Access, configOf, HBM2, serve } from './channels.js';
import { violations } from './checker.js';

const REQUESTS = 20_000;

const trace = (stride: number, isWrite: (index: number) => boolean): Access[] =>
  Array.from({ length: REQUESTS }, (_, index) => ({
    bank: ((stride * index) >> 11) & 15,
    row: (stride * index) >> 15,
    arrival: index,
    write: isWrite(index),
  }));

const TRACES = {
  'sequential reads': trace(64, () => false),
  'sequential writes': trace(64, () => true),
  'row conflicts': trace(32768, () => false),
};

it.each([
  { name: 'sequential reads', refresh: false, cycles: 40_031, activates: 625 },
  { name: 'sequential writes', refresh: false, cycles: 40_015, activates: 625 },
  { name: 'row conflicts', refresh: false, cycles: 959_985, activates: 20_000 },
  { name: 'sequential reads', refresh: true, cycles: 43_449, activates: 668 },
  { name: 'sequential writes', refresh: true, cycles: 43_433, activates: 666 },
  { name: 'row conflicts', refresh: true, cycles: 1_032_849, activates: 20_088 },
] as const)('agrees with DRAMsim3 on $name, refresh $refresh', ({ name, refresh, cycles, activates }) => {
  const sheet = refresh ? HBM2 : { ...HBM2, tREFI: Infinity };
  const config = configOf(sheet);
  const { ends, log, counts } = serve(config, TRACES[name]);
  // DRAMsim3 counts a write as finished when its command issues.
  const ours = Math.max(...ends) - (TRACES[name][0].write ? config.writeLatency : 0);
  expect(Math.abs(ours / cycles - 1)).toBeLessThan(refresh ? 0.03 : 0.01);
  expect(Math.abs(counts.activates - activates)).toBeLessThanOrEqual(refresh ? 0.05 * activates : 0);
  expect(violations(log.slice(0, 3000), sheet)).toEqual([]);
});
