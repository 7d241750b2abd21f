/** The time to stream bytes through the same memory in SB mode, with a host that never limits it. */
import { VECTOR_BYTES } from '../../isa/hbm-pim/instructions.js';
import type { HbmPimMachine } from '../../isa/hbm-pim/machine.js';
import type { HbmPimManifest } from '../../isa/hbm-pim/manifest.js';
import { describeChannel } from './dram-setup.js';
import { instantiateEngine } from './engine.js';

export function plainHbmCycles(machine: HbmPimMachine, { readBytes, writeBytes }: HbmPimManifest['streamed']): number {
  const { bankGroups, columns } = machine.dram;
  const [reads, writes] = [readBytes, writeBytes].map((bytes) => Math.ceil(bytes / VECTOR_BYTES / machine.channels));
  const settings = describeChannel(machine, bankGroups, Math.ceil((2 * machine.units) / bankGroups));
  // An engine of its own, since its heap would grow into the slabs.
  const engine = instantiateEngine();
  const at = engine.reserveSettings(settings.length);
  new Float64Array(engine.memory.buffer, at).set(settings);
  return engine.stream(bankGroups, columns, reads, writes);
}
