import { refuse } from '../../support/diagnostic.js';
import { isPowerOfTwo } from '../../support/integers.js';
import type { Setting } from '../parameters.js';
import { resolveMachine } from '../resolve-machine.js';
import { WORDS_A_VECTOR } from './encode.js';
import { HBM_PIM_PARAMETERS, HBM_PIM_PRESETS, type HbmPimMachine } from './machine.js';

const FAMILY = { target: 'hbm-pim', parameters: HBM_PIM_PARAMETERS, presets: HBM_PIM_PRESETS };

/** `machine` is a preset's name, or the parsed content of a machine file. */
export function resolveHbmPimMachine(
  machine?: string | object,
  set?: Readonly<Record<string, Setting>>,
): { name: string; machine: HbmPimMachine } {
  const resolved = resolveMachine(FAMILY, machine, set);
  checkHbmPimMachine(resolved.machine);
  return resolved;
}

/** Refuses values that are each in range, but make no machine. */
export function checkHbmPimMachine({ grfEntries, crfWords, dram, energy }: HbmPimMachine): void {
  for (const [key, value] of Object.entries({ grfEntries, 'dram.columns': dram.columns })) {
    if (isPowerOfTwo(value)) continue;
    refuse(`\`${key}\` must be a power of two, but is ${value}`, { help: `try ${2 ** Math.round(Math.log2(value))}` });
  }
  if (crfWords % WORDS_A_VECTOR !== 0) {
    refuse(`\`crfWords\` must be a multiple of ${WORDS_A_VECTOR}, but is ${crfWords}`, {
      help: `a WR sets ${WORDS_A_VECTOR} words`,
    });
  }
  if (energy.bankShare > 1) refuse(`\`energy.bankShare\` is a fraction, but is ${energy.bankShare}`);
  // Between two refreshes there must be time to close both parities, refresh, open both and serve one command.
  const { refresh, columns, rows, bankGroups, tRFC, tREFI, ...delays } = dram;
  const shortest = tRFC + 4 * Math.max(...Object.values(delays)) + dram.tCWL + dram.tRP;
  if (refresh && tREFI < shortest) {
    refuse(`a refresh of ${tRFC} cycles (\`dram.tRFC\`) every ${tREFI} leaves too little time for an access`, {
      help: `make \`dram.tREFI\` at least ${shortest}, or set \`dram.refresh=false\``,
    });
  }
}
