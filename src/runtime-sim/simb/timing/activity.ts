import { type DramCounts, noDramCounts } from '../../dram/controller.js';

/** Why a vault issues nothing in a cycle. docs/simb-machine.md explains each. */
export enum Stall {
  trueHazard,
  antiHazard,
  outputHazard,
  bankResult,
  bankOperand,
  queueFull,
  tsv,
  vsmPort,
  pgsmTransfer,
  requestLimit,
  jump,
  drain,
  barrier,
  Count,
}

/** What the timing model counts, summed over vaults. */
export interface Activity {
  readonly stalls: Float64Array;
  readonly dram: DramCounts;
  /** 128-bit transfers. */
  tsvSlots: number;
  serdesBytes: number;
  /** Each kernel's cycles times the vaults that take part in it. */
  vaultCycles: number;
}

export const noActivity = (): Activity => ({
  stalls: new Float64Array(Stall.Count),
  dram: noDramCounts(),
  tsvSlots: 0,
  serdesBytes: 0,
  vaultCycles: 0,
});

export const namedStalls = (stalls: Float64Array): Record<string, number> =>
  Object.fromEntries(Array.from(stalls, (cycles, cause) => [Stall[cause], cycles]));
