import { Channel } from '../../../src/runtime-sim/dram/channel.js';
import { Command } from '../../../src/runtime-sim/dram/command.js';
import { channelSettings, type DramConfig } from '../../../src/runtime-sim/dram/config.js';
import { DramController, Submitted } from '../../../src/runtime-sim/dram/controller.js';
import { privateBusRules, sharedBusRules } from '../../../src/runtime-sim/dram/rules.js';
import type { Datasheet, Logged } from './checker.js';

/** DRAMsim3's HBM2_8Gb_x128.ini, with the values that take effect there. */
export const HBM2: Datasheet = {
  ...{ tCL: 14, tCWL: 4, burst: 2, tRCD: 14, tRCDW: 14, tRP: 14, tRAS: 34, tRTP: 5, tWR: 16, tRTRS: 2 },
  ...{ tCCDS: 1, tCCDL: 2, tWTRS: 6, tWTRL: 8, tRRDS: 4, tRRDL: 6, tFAW: 30, tRFC: 260, tREFI: 3900 },
  banksPerGroup: 4,
  sharesBuses: true,
};

/** A process group of the default SIMB machine. */
export const IPIM: Datasheet = {
  ...{ tCL: 2, tCWL: 2, burst: 2, tRCD: 14, tRCDW: 14, tRP: 14, tRAS: 33, tRTP: 4, tWR: 15, tRTRS: 0 },
  ...{ tCCDS: 2, tCCDL: 2, tWTRS: 8, tWTRL: 8, tRRDS: 4, tRRDL: 6, tFAW: 16, tRFC: 350, tREFI: 3900 },
  banksPerGroup: 2,
  sharesBuses: false,
};

export function configOf(sheet: Datasheet, changes: Partial<DramConfig> = {}): DramConfig {
  return {
    banks: sheet.sharesBuses ? 16 : 4,
    banksPerGroup: sheet.banksPerGroup,
    rules: sheet.sharesBuses ? sharedBusRules(sheet) : privateBusRules(sheet),
    tFAW: sheet.tFAW,
    readLatency: sheet.tCL + sheet.burst,
    writeLatency: sheet.tCWL + sheet.burst,
    refreshInterval: sheet.tREFI,
    pagePolicy: 'open',
    scheduler: 'fr-fcfs',
    queue: sheet.sharesBuses ? { scope: 'channel', depth: 32 } : { scope: 'bank', depth: 16 },
    ...changes,
  };
}

export interface Access {
  readonly bank: number;
  readonly row: number;
  readonly arrival: number;
  readonly write?: boolean;
}

/** Serves the accesses, and gives the cycle at which each one's data end. */
export function serve(config: DramConfig, accesses: readonly Access[], logs = true) {
  const ends: number[] = [];
  const log: Logged[] = [];
  const listener = {
    served: (tag: number, _bank: number, cycle: number) => {
      ends[tag] = cycle;
    },
    issued: (command: Command, bank: number, row: number, cycle: number) => log.push({ command, bank, row, cycle }),
  };
  const controller = new DramController(new Channel(channelSettings(config)), listener, logs);
  for (const [tag, { bank, row, arrival, write }] of accesses.entries()) {
    const end = controller.submit(bank, row, write ? Command.Write : Command.Read, arrival, tag);
    if (end !== Submitted.Queued) ends[tag] = end;
  }
  controller.drain();
  return { ends, log, counts: controller.counts };
}
