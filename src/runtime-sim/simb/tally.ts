/** Instruction counts and energy, from how often each instruction ran and what the timing model counted. */
import {
  type Instruction,
  instructionSpec,
  type Mnemonic,
  operationSpec,
  VECTOR_BYTES,
} from '../../isa/simb/instructions.js';
import { pesPerVault, type SimbMachine } from '../../isa/simb/machine.js';
import { usesExtension } from '../../isa/simb/operands.js';
import type { SimulationResult } from '../result.js';
import { Total } from './protocol.js';

const VECTOR_BITS = VECTOR_BYTES * 8;
const JOULES_A_PICOJOULE = 1e-12;

export class InstructionTally {
  private total = 0;
  private readonly byKind: Record<string, number> = {};
  private readonly byCategory: Record<string, number> = {};
  private readonly extensions: Record<string, number> = {};
  /** Summed over PEs. */
  private readonly uses = { d: 0, a: 0, simdUnit: 0, integerAlu: 0, peBus: 0 };

  constructor(private readonly machine: SimbMachine) {}

  add(instruction: Instruction, times: number): void {
    if (times === 0) return;
    const { mnemonic, operation, operands, pes } = instruction;
    const { category, simb } = instructionSpec(mnemonic);
    this.total += times;
    increase(this.byKind, mnemonic, times);
    increase(this.byCategory, category, times);
    if (operation && usesExtension(instruction)) increase(this.extensions, operation, times);
    if (!simb) return;

    const { uses } = this;
    const runs = times * (pes === undefined ? pesPerVault(this.machine) : countBits(pes));
    for (const { kind } of operands) if (kind === 'd' || kind === 'a') uses[kind] += runs;
    if (operation && operationSpec(operation).accumulates) uses.d += runs;
    if (mnemonic === 'comp') uses.simdUnit += runs;
    else if (mnemonic === 'calc_arf') uses.integerAlu += runs;
    else if (touchesMemory(mnemonic)) uses.peBus += runs;
  }

  instructions(vaultCycles: number): SimulationResult['instructions'] {
    const { total, byKind, byCategory, extensions } = this;
    return { total, byKind, byCategory, extensions, ipc: vaultCycles === 0 ? 0 : total / vaultCycles };
  }

  energy(total: (name: Total) => number): SimulationResult['energy'] {
    const { energy } = this.machine;
    const picojoules = {
      dramReadWrite: (total(Total.Reads) + total(Total.Writes)) * energy.readWrite,
      dramActivatePrecharge: (total(Total.Activates) + total(Total.Precharges)) * energy.activatePrecharge,
      simdUnit: this.uses.simdUnit * energy.simdUnit,
      integerAlu: this.uses.integerAlu * energy.integerAlu,
      dataRegisters: this.uses.d * energy.dataRegister,
      addressRegisters: this.uses.a * energy.addressRegister,
      peBus: this.uses.peBus * VECTOR_BITS * energy.peBus,
      tsv: total(Total.TsvSlots) * VECTOR_BITS * energy.tsv,
      serdes: total(Total.SerdesBytes) * 8 * energy.serdes,
    };
    const parts = Object.entries(picojoules).map(([part, amount]) => [part, amount * JOULES_A_PICOJOULE] as const);
    return { joules: parts.reduce((sum, [, joules]) => sum + joules, 0), parts: Object.fromEntries(parts) };
  }
}

const touchesMemory = (mnemonic: Mnemonic): boolean => instructionSpec(mnemonic).operands.some(({ memory }) => memory);

function countBits(mask: number): number {
  let count = 0;
  for (let left = mask | 0; left !== 0; left &= left - 1) count++;
  return count;
}

function increase(counts: Record<string, number>, key: string, amount: number): void {
  counts[key] = (counts[key] ?? 0) + amount;
}
