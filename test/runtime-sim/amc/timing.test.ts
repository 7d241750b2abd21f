import { expect, test } from 'vitest';
import { PEAK_BYTES_PER_CYCLE, VAULTS } from '../../../src/isa/amc/machine.js';
import { type VaultCommand, vaultTimings } from '../../../src/runtime-sim/amc/device.js';
import { Command } from '../../../src/runtime-sim/dram/command.js';
import { sumOf, upTo } from '../../../src/support/integers.js';
import { violations } from '../dram/checker.js';
import { runAssembly, type Setup } from './harness.js';

const { dram, interconnect } = runAssembly('').machine;
const ROUND_TRIP = 2 * interconnect.quadrantLatency + dram.tRCD + dram.tCL + dram.burst;
const loadAndUse = (address: number) => `bundle | mem0 load.f64 s0.0, [${address}] | bundle | alu0 mov.f64 s0.1, s0.0`;

test('a bundle takes a cycle a repeat, and a branch none', () => {
  const { cycles, instructions, flopEfficiency } = runAssembly(
    `bundle x32 | alu0 mov.f64 v0.0, 1 | count c0, 3
     again: bundle x32 | ${upTo(4)
       .map((at) => `alu${at} madd.f64 v${at}.1, v0.0, v0.0, 1`)
       .join('|')} | loop c0, again`,
  );
  expect(cycles).toBe(128);
  expect(instructions.byKind).toEqual({ mov: 1, count: 1, madd: 12, loop: 3 });
  expect(flopEfficiency).toBe(0.75);
});

test('a use waits for its load, and longer from another quadrant', () => {
  expect(runAssembly(loadAndUse(0))).toMatchObject({ cycles: ROUND_TRIP + 1, stalls: { load: ROUND_TRIP - 1 } });
  expect(runAssembly(loadAndUse(1024)).cycles).toBe(ROUND_TRIP + 2 * interconnect.linkLatency + 1);
});

test('so does an overwrite', () => {
  const { stalls } = runAssembly('bundle | mem0 load.f64 s0.0, [0] | bundle | alu0 mov.f64 s0.0, 1');
  expect(stalls.load).toBe(ROUND_TRIP - 1);
});

test('a use that is far enough from its load does not wait', () => {
  const idle = 'bundle x32 |'.repeat(4);
  const { cycles, stalls } = runAssembly(
    `bundle x32 | mem0 load.f64 v0.0, [0] | ${idle} bundle x32 | alu0 mov.f64 v0.1, v0.0`,
  );
  expect([cycles, stalls.load]).toEqual([192, 0]);
});

test('homes count only with quadrant affinity', () => {
  const homes = [{ from: 0, to: 4096, quadrant: 0 }];
  expect(runAssembly(loadAndUse(1024), { homes }).cycles).toBe(ROUND_TRIP + 1);
  expect(runAssembly(loadAndUse(1024), { homes, set: { affinity: 'cube' } }).cycles).toBeGreaterThan(ROUND_TRIP + 1);
});

test.each([
  ['unit stride', 8, 'bundle x32 | mem0 load.f64 v0.0, [0]'],
  ['out of line', 9, 'bundle x32 | mem0 load.f64 v0.0, [8]'],
  ['bytes', 1, 'bundle x32 | mem0 load.u8 v0.0, [0]'],
  ['a stride', 32, 'bundle x32 | mem0 load.f64 v0.0, [0] stride 16'],
  ['cut in two', 8, 'bundle x5 | mem0 load.f64 v0.0, [0] | bundle x27 | mem0 load.f64 v0.0, [0] @5'],
  ['two of one block', 2, 'bundle x2 | mem0 load.f64 v0.0, [0] | bundle x2 | mem0 load.f64 v0.0, [16]'],
])('%s takes %i requests', (_, reads, assembly) => {
  expect(runAssembly(assembly).dram.reads).toBe(reads);
});

test('one activate serves a block', () => {
  expect(runAssembly('bundle x32 | mem0 load.f64 v0.0, [0]').dram).toMatchObject({ activates: 2, rowHitRate: 0.75 });
});

test('the queue sends one request a cycle, and stalls the lane when it is full', () => {
  const loads = (register: number) =>
    `bundle x32 | ${upTo(4)
      .map((at) => `mem${at} load.f64 v${at}.${register}, [${4096 * at + 16384 * register}] stride 128`)
      .join('|')}`;
  expect(runAssembly(loads(0)).stalls.queueFull).toBe(0);
  expect(runAssembly(loads(0)).cycles).toBeGreaterThanOrEqual(127 + ROUND_TRIP);
  expect(runAssembly(`${loads(0)} | ${loads(1)}`).stalls.queueFull).toBeGreaterThan(0);
  expect(runAssembly(`${loads(0)} | ${loads(1)}`, { set: { queueEntries: 256 } }).stalls.queueFull).toBe(0);
});

/** Each lane copies its own stretch of memory, and loads 160 cycles ahead. */
function stream(turns: number, stores: boolean, setup: Setup = {}) {
  const turn = (uses: boolean) =>
    upTo(5)
      .map((at) => {
        const use = stores ? `mem1 store.f64 [s1.0 + 262144], v0.${at} advance 256` : `alu1 mov.f64 v1.0, v0.${at}`;
        return `bundle x32 | mem0 load.f64 v0.${at}, [s0.0] advance 256 | ${uses ? use : ''}`;
      })
      .join('|');
  const quadrantBytes = 2 ** 23;
  return runAssembly(
    `bundle x3 | alu0 lane.i32 s0.0 | bundle x3 | alu0 mul.i32 s0.0, s0.0, ${quadrantBytes / 8 + 4736}
     bundle x3 | alu1 copy.i32 s1.0, s0.0 | count c0, ${turns}
     ${turn(false)} | again: ${turn(true)} | loop c0, again`,
    {
      lanes: 32,
      bytesInUse: 4 * quadrantBytes,
      homes: upTo(4).map((quadrant) => ({
        from: quadrant * quadrantBytes,
        to: (quadrant + 1) * quadrantBytes,
        quadrant,
      })),
      ...setup,
    },
  );
}

test.each([
  ['quadrant', 0.8],
  ['cube', 0.6],
])("%s affinity reaches about %d of the peak, as in the paper's Figure 3", (affinity, share) => {
  const { dram, cycles, machine } = stream(100, false, { set: { affinity } });
  expect((dram.reads * 32) / cycles / PEAK_BYTES_PER_CYCLE(machine)).toBeCloseTo(share, 1);
});

test('the vaults keep to their timings, over refreshes and launches', () => {
  const log: VaultCommand[] = [];
  const { machine, dram, cycles, kernels, stalls, energy } = stream(2, true, {
    set: { affinity: 'cube', 'dram.tREFI': 1000, 'dram.tRFC': 100 },
    launches: 2,
    onDramCommand: (command) => log.push(command),
  });
  const sheet = { ...vaultTimings(machine), tFAW: 0, tREFI: 1000, banksPerGroup: 16, sharesBuses: true };
  for (const vault of upTo(VAULTS))
    expect(
      violations(
        log.filter((entry) => entry.vault === vault),
        sheet,
      ),
    ).toEqual([]);
  const count = (command: Command) => log.filter((entry) => entry.command === command).length;
  expect([dram.reads, dram.writes]).toEqual([2 * 32 * 15 * 8, 2 * 32 * 10 * 8]);
  expect([Command.Read, Command.Write, Command.Activate].map(count)).toEqual([dram.reads, dram.writes, dram.activates]);
  expect(count(Command.Refresh)).toBeGreaterThan(VAULTS);
  expect(sumOf(kernels.map((kernel) => kernel.cycles))).toBe(cycles);
  expect(sumOf(Object.values(stalls))).toBe(32 * (cycles - 2 * (9 + 15 * 32)));
  expect(sumOf(Object.values(energy.parts))).toBe(energy.joules);
});
