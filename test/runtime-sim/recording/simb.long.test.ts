import fc from 'fast-check';
import { expect, it } from 'vitest';
import { MAX_TIMELINE_EVENTS, type Recording } from '../../../src/runtime-sim/profile.js';
import { simulateSimb } from '../../../src/runtime-sim/simb/index.js';
import { sumOf } from '../../../src/support/integers.js';
import { resolveSimbMachine } from '../../helpers/machines.js';
import { lines, manifestOf, ONE_PE, simulate } from '../simb/harness.js';
import { kernels, machines } from '../simb/random-kernels.js';
import {
  commandsIn,
  corpusRunner,
  eventsOf,
  expectSameRun,
  expectSoundProfile,
  expectSoundRecording,
  expectWindowOf,
  gridOf,
  profileOf,
  type Run,
  runnerOf,
  timelineOf,
  trackOf,
  WITH_HOST_STEP,
  wholeRun,
} from './invariants.js';

const LOAD_AND_USE = lines('; a comment', 'ld_rf d0, [0]', 'comp mac.f32 d1, d0, d0 lanes=0b0111', 'sync 0');
const loop = (turns: number) =>
  lines(
    `seti_crf c2, ${turns}`,
    'seti_crf c3, top',
    'seti_crf c4, 1',
    'top:',
    'ld_rf d0, [0]',
    'calc_crf sub.i32 c2, c2, c4',
    'cjump c2, c3',
  );

async function expectSound(run: Run, vaults: number) {
  const { result, profile, timelines, instructionEvents } = await expectSoundRecording(run, vaults);
  expect(instructionEvents).toBe(result.instructions.total);
  expect(timelines.map((timeline) => commandsIn(timeline, 'RD', 'WR'))).toEqual(gridOf(profile, /accesses/).map(sumOf));
  expect(timelines.map((timeline) => commandsIn(timeline, 'ACT'))).toEqual(gridOf(profile, /Activates/).map(sumOf));
  expect(
    gridOf(profile, /issues/)
      .flat()
      .map((share) => Math.round((share * result.cycles) / 100)),
  ).toEqual(timelines.map((timeline) => eventsOf(timeline, 'instructions').length));
  return result;
}

it('a use right after a load waits for the bank', () => {
  const result = simulate(LOAD_AND_USE, { set: ONE_PE, profile: true, trace: wholeRun() });
  const { tRCD, tCL, tCCD } = resolveSimbMachine(undefined, ONE_PE).machine.dram;
  const load = 4 + tRCD + tCL + tCCD;
  const [launch] = profileOf(result).launches;
  expect(launch).toMatchObject({ units: 1, operations: 6, dramBytes: 16 });
  expect(launch.lines).toEqual([
    { line: 2, executed: 1, cycles: 1, stalls: {} },
    { line: 3, executed: 1, cycles: load, stalls: { bankResult: load - 1 } },
    { line: 4, executed: 1, cycles: 11, stalls: { drain: 10 } },
  ]);
  const timeline = timelineOf(result);
  expect(trackOf(timeline, 'bank accesses')).toEqual([['ld_rf', 0, load, 2]]);
  expect(trackOf(timeline, 'SIMD unit')).toEqual([['comp mac.f32', load, 11, 3]]);
  expect(trackOf(timeline, 'stalls')).toEqual([
    ['bankResult', 1, load - 1, 3],
    ['drain', load + 1, 10, 4],
  ]);
  expect(trackOf(timeline, 'barriers')[0]).toEqual(['sync', load + 11, 1, 4]);
  expect(eventsOf(timeline, 'dram')).toEqual([
    { name: 'ACT', start: 2, cycles: tRCD, details: { row: 0 } },
    { name: 'RD', start: 2 + tRCD, cycles: tCCD, details: { row: 0 } },
  ]);
});

it("a jump's bubbles go to its target, or to the jump if it ends the program", () => {
  const code = lines(
    'seti_crf c2, on',
    'seti_crf c3, out',
    'jump c2',
    'seti_crf c4, 0',
    'on:',
    'jump c3',
    'seti_crf c4, 1',
    'out:',
  );
  const [{ lines: ran }] = profileOf(simulate(code, { profile: true })).launches;
  expect(ran.map(({ line, stalls }) => [line, stalls])).toEqual([
    [1, {}],
    [2, {}],
    [3, {}],
    [6, { jump: 4 }],
  ]);
});

it('the wait of a vault with an empty program still adds up', () => {
  const result = simulate(lines('.vaults 0', '.vaults 1', 'ld_rf d0, [0]'), {
    set: { cubes: 1, vaults: 2 },
    profile: true,
  });
  expect(profileOf(result).launches[0].lines).toMatchObject([
    { line: 1, executed: 0, stalls: { barrier: result.cycles } },
    { line: 3, executed: 1, cycles: result.cycles },
  ]);
});

it('a kernel that is launched twice has its own figures each time', async () => {
  const { machine } = resolveSimbMachine(undefined, { cubes: 1, vaults: 3 });
  const step = { kind: 'kernel', kernel: 'k', stage: 's' } as const;
  const sources = new Map([['k', `.vaults 0-1\n${loop(3)}`]]);
  const run = (recording: Recording) =>
    simulateSimb(manifestOf(machine, { steps: [step, { ...step }] }), sources, {
      inputs: new Map(),
      params: new Map(),
      ...recording,
    });
  const { launches } = profileOf(await expectSound(run, 3));
  expect(launches.map((launch) => launch.lines.map(({ executed }) => executed))).toEqual([
    [2, 2, 2, 6, 6, 6],
    [2, 2, 2, 6, 6, 6],
  ]);
  // Only the first has to open the row.
  expect(launches.map(({ energy }) => energy.dramActivatePrecharge > 0)).toEqual([true, false]);
});

it('random kernels record soundly, and alike with and without sharing', async () => {
  const property = fc.asyncProperty(machines, fc.tuple(kernels, kernels), async (set, code) => {
    const run = (recording: Recording, shareTiming = true) => simulate(code, { set, shareTiming, ...recording });
    const { profile } = await expectSound(run, 4);
    const unshared = run({ profile: true, trace: wholeRun(2) }, false);
    expect(unshared.profile).toEqual(profile);
    expectWindowOf(timelineOf(unshared), timelineOf(run({ trace: wholeRun(2) })));
  });
  await fc.assert(property, { seed: 7, numRuns: 6 });
});

it.each([
  ['blur', {}],
  ['lang_lut', {}],
  ['lang_scan', { processOnBaseDie: true }],
])('%s, compiled', async (name, set) => {
  await expectSound(await corpusRunner(name, { set: { cubes: 1, vaults: 2, groups: 2, pes: 2, ...set } }), 2);
});

it('a host step has no launch', async () => {
  const { stages } = await expectSound(await runnerOf(WITH_HOST_STEP, { set: { cubes: 1, vaults: 2 } }), 2);
  expect(stages.map(({ placement }) => placement)).toEqual(['device', 'host', 'device']);
});

it('profiles a pipeline on the whole machine', async () => {
  const run = await corpusRunner('downsample', {});
  const result = await run({ profile: true });
  expectSoundProfile(result);
  expectSameRun(result, await run({}));
});

it('stops at the cap, and reaches a window beyond it', () => {
  const trace = (from: number, to: number) => timelineOf(simulate(loop(9000), { trace: { unit: 0, from, to } }));
  const capped = trace(0, Infinity);
  const count = sumOf(capped.tracks.map(({ events }) => events.length));
  expect(count).toBeLessThanOrEqual(MAX_TIMELINE_EVENTS);
  expect(count).toBeGreaterThan(MAX_TIMELINE_EVENTS - 100);
  expect(commandsIn(trace(capped.to + 10_000, capped.to + 11_000), 'RD')).toBeGreaterThan(0);
});

it('refuses a vault that is not there before it runs', () => {
  expect(() => simulate('ld_rf d0, [1]', { set: { cubes: 2, vaults: 4 }, trace: wholeRun(8) })).toThrow(
    /vaults 0 to 7/,
  );
});
