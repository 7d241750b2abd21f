import { describe, expect, it } from 'vitest';
import { Channel } from '../../../src/runtime-sim/dram/channel.js';
import { Command } from '../../../src/runtime-sim/dram/command.js';
import { CommandTiming } from '../../../src/runtime-sim/dram/command-timing.js';
import { channelSettings } from '../../../src/runtime-sim/dram/config.js';
import { configOf, HBM2, IPIM } from './channels.js';
import { type Datasheet, violations } from './checker.js';

const { Activate, Precharge, Read, Write, Refresh } = Command;
type Timed = readonly [command: Command, bank: number, cycle: number];
/** The last command is on time. */
type Case = readonly [rule: string, ...commands: Timed[]];

/** So that no two rules give the same gap. */
const SHARED: Datasheet = { ...HBM2, tRCDW: 12, tCCDS: 3, tCCDL: 4, tREFI: 1000 };
const PRIVATE: Datasheet = { ...IPIM, tCL: 5, tRCDW: 12, tREFI: 1000 };
const opened = (...banks: number[]) => banks.map((bank, index): Timed => [Activate, bank, 10 * index]);

const SHARED_CASES: Case[] = [
  ['tRCD', ...opened(0), [Read, 0, 14]],
  ['tRCDW', ...opened(0), [Write, 0, 12]],
  ['tRAS', ...opened(0), [Precharge, 0, 34]],
  ['tRTP', ...opened(0), [Read, 0, 100], [Precharge, 0, 105]],
  ['tWR', ...opened(0), [Write, 0, 100], [Precharge, 0, 122]],
  ['tRP', ...opened(0), [Precharge, 0, 100], [Activate, 0, 114]],
  ['tRP', ...opened(5), [Precharge, 5, 1000], [Refresh, 0, 1014]],
  ['tRRDL', ...opened(0), [Activate, 3, 6]],
  ['tRRDS', ...opened(0), [Activate, 4, 4]],
  ['tFAW', [Activate, 0, 1], [Activate, 4, 5], [Activate, 8, 9], [Activate, 12, 13], [Activate, 1, 31]],
  ['tRFC', [Refresh, 0, 1000], [Activate, 9, 1260]],
  ['tRFC', [Refresh, 0, 1900], [Refresh, 0, 2160]],
  ['tCCD', ...opened(0, 1), [Read, 0, 100], [Read, 1, 104]],
  ['tCCD', ...opened(0, 4), [Read, 0, 100], [Read, 4, 103]],
  ['tCCD', ...opened(0, 1), [Write, 0, 100], [Write, 1, 104]],
  ['tCCD', ...opened(0, 4), [Write, 0, 100], [Write, 4, 103]],
  ['tWTR', ...opened(0, 1), [Write, 0, 100], [Read, 1, 114]],
  ['tWTR', ...opened(0, 4), [Write, 0, 100], [Read, 4, 112]],
  ['tRTW', ...opened(0, 4), [Read, 0, 100], [Write, 4, 114]],
  ['row bus', ...opened(0), [Precharge, 0, 100], [Activate, 4, 101]],
  ['row bus', ...opened(0, 4), [Precharge, 0, 100], [Precharge, 4, 101]],
];

const PRIVATE_CASES: Case[] = [
  ['tCCD', ...opened(0), [Read, 0, 100], [Read, 0, 102]],
  ['tCCD', ...opened(0), [Write, 0, 100], [Write, 0, 102]],
  ['tWTR', ...opened(0), [Write, 0, 100], [Read, 0, 112]],
  ['tRTW', ...opened(0), [Read, 0, 100], [Write, 0, 105]],
  ['tRRDL', ...opened(0), [Activate, 1, 6]],
  ['tRRDS', ...opened(0), [Activate, 2, 4]],
];

function timingAfter(sheet: Datasheet, commands: readonly Timed[]): CommandTiming {
  const timing = new CommandTiming(new Channel(channelSettings(configOf(sheet))));
  for (const [command, bank, cycle] of commands) timing.record(command, bank, cycle);
  return timing;
}

const check = (sheet: Datasheet, commands: readonly Timed[]) =>
  violations(
    commands.map(([command, bank, cycle]) => ({ command, bank, cycle, row: 0 })),
    sheet,
  );

describe.each([
  ['shared buses', SHARED, SHARED_CASES],
  ['private buses', PRIVATE, PRIVATE_CASES],
] as const)('%s', (_, sheet, cases) => {
  it.each(cases)('%s is illegal one cycle early and legal on time (case %#)', (rule, ...commands) => {
    const history = commands.slice(0, -1);
    const [command, bank, cycle] = commands[commands.length - 1];
    expect(timingAfter(sheet, history).earliest(command, bank)).toBe(cycle);
    expect(check(sheet, commands)).toEqual([]);
    expect(check(sheet, [...history, [command, bank, cycle - 1]])).toEqual([rule]);
  });
});

it('lets banks with private buses take column commands in one cycle', () => {
  expect(timingAfter(PRIVATE, [...opened(0, 1), [Write, 0, 100]]).earliest(Read, 1)).toBe(24);
});

it.each<Case>([
  ['row not open', [Read, 0, 50]],
  ['activate of an open bank', ...opened(0), [Activate, 0, 100]],
  ['refresh with a row open', ...opened(0), [Refresh, 0, 1000]],
  ['early refresh', [Refresh, 0, 999]],
  ['tREFI', ...opened(0), [Read, 0, 1000]],
])('the checker sees: %s', (name, ...commands) => {
  expect(check(SHARED, commands)).toEqual([name]);
});
