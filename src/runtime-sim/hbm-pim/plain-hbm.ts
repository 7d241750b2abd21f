/** The time to stream bytes through the same memory in SB mode, with a host that never limits it. */
import { VECTOR_BYTES } from '../../isa/hbm-pim/instructions.js';
import type { HbmPimMachine } from '../../isa/hbm-pim/machine.js';
import type { HbmPimManifest } from '../../isa/hbm-pim/manifest.js';
import { Command } from '../dram/command.js';
import { DramController, Submitted } from '../dram/controller.js';
import { describeChannel } from './dram-setup.js';

/** Each channel reads its share, then writes its share, column by column across one row of every bank group. */
export function plainHbmCycles(machine: HbmPimMachine, { readBytes, writeBytes }: HbmPimManifest['streamed']): number {
  const { bankGroups, columns } = machine.dram;
  const banksPerGroup = Math.ceil((2 * machine.units) / bankGroups);
  const [reads, writes] = [readBytes, writeBytes].map((bytes) => Math.ceil(bytes / VECTOR_BYTES / machine.channels));
  let end = 0;
  const served = (_tag: number, _bank: number, cycle: number): void => {
    end = Math.max(end, cycle);
  };
  const controller = new DramController(
    describeChannel(machine, bankGroups, banksPerGroup),
    { served, issued: () => {} },
    false,
  );
  for (let access = 0; access < reads + writes; access++) {
    const stripe = Math.floor(access / (bankGroups * columns));
    const bank = (access % bankGroups) * banksPerGroup + (stripe % banksPerGroup);
    const command = access < reads ? Command.Read : Command.Write;
    const cycle = controller.submit(bank, Math.floor(stripe / banksPerGroup), command, access, access);
    if (cycle !== Submitted.Queued) served(access, bank, cycle);
  }
  controller.drain();
  return end;
}
