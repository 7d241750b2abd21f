import { unlessPowerOfTwo, unlessRefreshFits } from '../conflicts.js';
import type { Conflict, MachineFamily } from '../parameters.js';
import { WORDS_A_VECTOR } from './encode.js';
import { HBM_PIM_PARAMETERS, HBM_PIM_PRESETS, type HbmPimMachine } from './machine.js';

export const HBM_PIM_FAMILY: MachineFamily<typeof HBM_PIM_PARAMETERS, 'hbm-pim'> = {
  target: 'hbm-pim',
  parameters: HBM_PIM_PARAMETERS,
  presets: HBM_PIM_PRESETS,
  conflicts,
};

function* conflicts({ grfEntries, crfWords, dram, energy }: HbmPimMachine): Generator<Conflict> {
  yield* unlessPowerOfTwo('grfEntries', grfEntries);
  yield* unlessPowerOfTwo('dram.columns', dram.columns);
  if (crfWords % WORDS_A_VECTOR !== 0) {
    yield {
      message: `\`crfWords\` must be a multiple of ${WORDS_A_VECTOR}, but is ${crfWords}`,
      help: `a WR sets ${WORDS_A_VECTOR} words`,
    };
  }
  if (energy.bankShare > 1) yield { message: `\`energy.bankShare\` is a fraction, but is ${energy.bankShare}` };
  // Between two refreshes there must be time to close both parities, refresh, open both and serve one command.
  const { refresh, columns, rows, bankGroups, tRFC, tREFI, ...delays } = dram;
  yield* unlessRefreshFits(dram, tRFC + 4 * Math.max(...Object.values(delays)) + dram.tCWL + dram.tRP);
}
