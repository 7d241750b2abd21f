import { type Diagnostic, PimcError } from '../../support/diagnostic.js';
import type { Setting } from '../parameters.js';
import { type MachineFamily, resolveMachine } from '../resolve-machine.js';
import { VECTOR_BYTES } from './instructions.js';
import { pesPerVault, SIMB_PARAMETERS, SIMB_PRESETS, type SimbMachine } from './machine.js';

const MASK_BITS = 32;

export const SIMB_FAMILY: MachineFamily<typeof SIMB_PARAMETERS> = {
  target: 'simb',
  parameters: SIMB_PARAMETERS,
  presets: SIMB_PRESETS,
};

/** `machine` is a preset's name, or the parsed content of a machine file. */
export function resolveSimbMachine(
  machine?: string | object,
  set?: Readonly<Record<string, Setting>>,
): { name: string; machine: SimbMachine } {
  const resolved = resolveMachine(SIMB_FAMILY, machine, set);
  checkSimbMachine(resolved.machine);
  return resolved;
}

/** Refuses values that are each in range, but make no machine together. */
export function checkSimbMachine(machine: SimbMachine): void {
  const { dram } = machine;
  const problems: Diagnostic[] = [];
  const report = (message: string, help: string) => problems.push({ severity: 'error', message, help });

  if (pesPerVault(machine) > MASK_BITS) {
    const message = `${machine.groups} groups of ${machine.pes} PEs are more than the ${MASK_BITS} that a simb_mask names`;
    report(message, `keep \`groups\` × \`pes\` at most ${MASK_BITS}, and raise \`vaults\` instead`);
  }
  if ((dram.rowBytes & (dram.rowBytes - 1)) !== 0) {
    const nearest = 2 ** Math.round(Math.log2(dram.rowBytes));
    report(`\`dram.rowBytes\` must be a power of two, but is ${dram.rowBytes}`, `try ${nearest}`);
  } else if (machine.bankBytes % dram.rowBytes !== 0) {
    const message = `a bank of ${machine.bankBytes} bytes is not a whole number of rows`;
    report(message, `make \`bankBytes\` a multiple of \`dram.rowBytes\`, ${dram.rowBytes}`);
  }
  for (const key of ['pgsmBytes', 'vsmBytes'] as const) {
    if (machine[key] % VECTOR_BYTES === 0) continue;
    const nearest = Math.ceil(machine[key] / VECTOR_BYTES) * VECTOR_BYTES;
    report(`\`${key}\` must be a multiple of ${VECTOR_BYTES}, but is ${machine[key]}`, `try ${nearest}`);
  }
  // Between two refreshes a bank must have time to close, refresh, open a row and serve one access.
  const afterWrite = dram.tCWL + dram.tCCD + Math.max(dram.tWR, dram.tWTR);
  const busiest = Math.max(dram.tRAS, dram.tRTP, dram.tCL + dram.tCCD, afterWrite, dram.tFAW, dram.tRRDS, dram.tRRDL);
  const shortestInterval = busiest + dram.tRP + dram.tRFC + dram.tRCD + 1;
  if (dram.refresh && dram.tREFI < shortestInterval) {
    const message = `a refresh of ${dram.tRFC} cycles (\`dram.tRFC\`) every ${dram.tREFI} leaves no time for an access`;
    report(message, `make \`dram.tREFI\` at least ${shortestInterval}, or set \`dram.refresh=false\``);
  }
  if (problems.length > 0) throw new PimcError(problems);
}
