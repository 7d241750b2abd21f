import { type RegisterFile, SLICES, VECTOR_LENGTH } from '../../../isa/amc/instructions.js';
import type { AmcMachine } from '../../../isa/amc/machine.js';
import type { Register } from '../../../isa/amc/program.js';
import { present } from '../../../support/invariant.js';
import { Fixed, Limit } from '../protocol.js';

/** Where each of a lane's registers lies in the engine. */
export class RegisterLayout {
  readonly bytes: number;
  private readonly offsets: Record<RegisterFile, number[]> = { vector: [], mask: [], scalar: [] };
  private readonly byOffset = new Map<number, Register>();

  constructor({ vectorRegisters, maskRegisters, scalarRegisters }: AmcMachine) {
    let offset: number = Fixed.Registers;
    const files = [
      ['vector', vectorRegisters, VECTOR_LENGTH],
      ['mask', maskRegisters, VECTOR_LENGTH],
      // One more element keeps all aligned for SIMD.
      ['scalar', scalarRegisters, 2],
    ] as const;
    for (const [file, count, elements] of files) {
      for (let at = 0; at < count * SLICES; at++) {
        this.offsets[file].push(offset);
        this.byOffset.set(offset, { file, slice: at % SLICES, index: Math.floor(at / SLICES) });
        offset += Limit.RegisterHeader + elements * Limit.ElementBytes;
      }
    }
    this.bytes = offset;
  }

  offsetOf({ file, slice, index }: Register): number {
    return this.offsets[file][index * SLICES + slice];
  }

  placeOf(register: Register, element: number): number {
    return this.offsetOf(register) + Limit.RegisterHeader + element * Limit.ElementBytes;
  }

  registerAt(offset: number): Register {
    return present(this.byOffset.get(offset), 'register');
  }
}
