import type { SimbMachine } from '../../../isa/simb/machine.js';
import type { DramConfig } from '../../dram/config.js';
import { privateBusRules } from '../../dram/rules.js';

/** Ours: the paper gives tRRDS and tRRDL, but not which banks form a bank group. */
const BANKS_A_BANK_GROUP = 2;

/** A process group's banks, as one channel of the DRAM model. */
export function groupDramConfig({ pes, dram }: SimbMachine): DramConfig {
  const burst = dram.tCCD;
  return {
    banks: pes,
    banksPerGroup: BANKS_A_BANK_GROUP,
    rules: privateBusRules({ ...dram, burst, tRCDW: dram.tRCD, tCCDL: dram.tCCD, tWTRL: dram.tWTR }),
    tFAW: dram.tFAW,
    readLatency: dram.tCL + burst,
    writeLatency: dram.tCWL + burst,
    refreshInterval: dram.refresh ? dram.tREFI : Infinity,
    pagePolicy: dram.pagePolicy,
    scheduler: dram.scheduler,
    queue: { scope: 'bank', depth: dram.queue },
  };
}
