import { refuse } from '../../support/diagnostic.js';
import type { Setting } from '../parameters.js';
import { resolveMachine } from '../resolve-machine.js';
import { AMC_PARAMETERS, AMC_PRESETS, type AmcMachine } from './machine.js';

const FAMILY = { target: 'amc', parameters: AMC_PARAMETERS, presets: AMC_PRESETS };

/** `machine` is a preset's name, or the parsed content of a machine file. */
export function resolveAmcMachine(
  machine?: string | object,
  set?: Readonly<Record<string, Setting>>,
): { name: string; machine: AmcMachine } {
  const resolved = resolveMachine(FAMILY, machine, set);
  checkAmcMachine(resolved.machine);
  return resolved;
}

/** Refuses values that are each in range, but make no machine. */
export function checkAmcMachine({ dram }: AmcMachine): void {
  // Between two refreshes there must be time to close every bank, refresh, open a row and serve one request.
  const { refresh, banks, queue, tRFC, tREFI, ...delays } = dram;
  const shortest = tRFC + banks + 2 * Object.values(delays).reduce((sum, delay) => sum + delay);
  if (refresh && tREFI < shortest) {
    refuse(`a refresh of ${tRFC} cycles (\`dram.tRFC\`) every ${tREFI} leaves too little time for an access`, {
      help: `make \`dram.tREFI\` at least ${shortest}, or set \`dram.refresh=false\``,
    });
  }
}
