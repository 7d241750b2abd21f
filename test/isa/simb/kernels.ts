/** Random kernels over the whole instruction table, in the form that the assembler gives. */
import fc from 'fast-check';
import {
  ID_REGISTERS,
  type Instruction,
  instructionSpec,
  type Mnemonic,
  type Operand,
  type OperandSpec,
  operationSpec,
} from '../../../src/isa/simb/instructions.js';
import { isSignedImmediate, MNEMONICS, OPERATION_NAMES, operandSpecs } from '../../../src/isa/simb/operands.js';
import type { Kernel, Line } from '../../../src/isa/simb/program.js';
import { resolveSimbMachine } from '../../helpers/machines.js';

export const { machine } = resolveSimbMachine(undefined, {
  dataRegisters: 256,
  addressRegisters: 256,
  controlRegisters: 256,
});

const unsigned = (min: number) => fc.integer({ min, max: 2 ** 32 - 1 });
const optional = <T>(allowed: unknown, value: fc.Arbitrary<T>) =>
  allowed ? fc.option(value, { nil: undefined, freq: 2 }) : fc.constant(undefined);

function operand(spec: OperandSpec): fc.Arbitrary<Operand> {
  const forms: fc.Arbitrary<Operand>[] = [];
  const { file, immediateBits } = spec;
  if (file) {
    const min = spec.written && file !== 'd' ? ID_REGISTERS[file].length : 0;
    forms.push(fc.integer({ min, max: 255 }).map((value) => ({ kind: file, value })));
  }
  if (immediateBits) {
    const min = isSignedImmediate(spec) ? -(2 ** (immediateBits - 1)) : 0;
    forms.push(fc.integer({ min, max: min + 2 ** immediateBits - 1 }).map((value) => ({ kind: 'immediate', value })));
  }
  return fc.oneof(...forms);
}

function instruction(mnemonic: Mnemonic): fc.Arbitrary<Instruction> {
  const { operations, masked, simb } = instructionSpec(mnemonic);
  const names = OPERATION_NAMES.filter((name) => operations === 'vector' || operationSpec(name).scalar);
  return (operations ? fc.constantFrom(...names) : fc.constant(undefined)).chain((operation) =>
    fc.record({
      mnemonic: fc.constant(mnemonic),
      operation: fc.constant(operation),
      operands: fc.tuple(...operandSpecs(mnemonic, operation).map(operand)),
      scalarLane: optional(operations === 'vector' && operation && !operationSpec(operation).unary, fc.nat(3)),
      lanes: optional(masked, fc.integer({ min: 1, max: 14 })),
      pes: optional(simb, unsigned(1)),
    }),
  );
}

const line = fc.oneof(...MNEMONICS.map(instruction)).map((instruction): Line => ({ kind: 'instruction', instruction }));
const body = fc.record({
  data: fc.array(
    fc.record({
      address: fc.nat(1000).map((word) => 4 * word),
      words: fc.array(unsigned(0), { minLength: 1, maxLength: 8 }),
    }),
  ),
  lines: fc.array(line, { maxLength: 30, size: 'max' }),
});

export const kernels: fc.Arbitrary<Kernel> = fc.oneof(
  body.map((program) => ({ programs: [program] })),
  fc.tuple(body, body, fc.uniqueArray(fc.nat(20), { maxLength: 15 })).map(([first, second, vaults]) => ({
    programs: [
      { ...first, vaults: vaults.slice(0, 3) },
      { ...second, vaults: vaults.slice(3).sort((a, b) => a - b) },
    ],
  })),
);

export const withoutSpans = ({ programs }: Kernel): Kernel => ({
  programs: programs.map((program) => ({
    ...program,
    lines: program.lines.map((line) => ({ ...line, span: undefined })),
  })),
});
