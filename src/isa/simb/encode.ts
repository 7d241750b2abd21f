/** The binary form of a kernel: little-endian 32-bit words, laid out as docs/simb-machine.md shows. */

import { refuse } from '../../support/diagnostic.js';
import { invariant } from '../../support/invariant.js';
import { BitReader, BitWriter } from '../bits.js';
import {
  ALL_LANES,
  INSTRUCTION_BYTES,
  type Instruction,
  instructionSpec,
  LANES,
  type Operand,
  type OperandSpec,
} from './instructions.js';
import {
  isSignedImmediate,
  linkedInstructions,
  MNEMONICS,
  OPCODES,
  OPERATION_NAMES,
  OPERATION_NUMBERS,
  operandSpecs,
  operandValue,
} from './operands.js';
import type { Kernel, Line, Program } from './program.js';

/** "SIMB". */
const MAGIC = 0x424d4953;
const VERSION = 1;
const EVERY_VAULT = 0xffffffff;
const BITS = {
  word: 32,
  instruction: 8 * INSTRUCTION_BYTES,
  opcode: 5,
  operation: 6,
  register: 8,
  lane: 2,
  pes: 32,
} as const;

export function encodeKernel(kernel: Kernel): Uint8Array {
  const out = new BitWriter();
  const putWords = (words: readonly number[]): void => {
    for (const word of words) out.put(word, BITS.word);
  };
  putWords([MAGIC, VERSION, kernel.programs.length, 0]);
  for (const program of kernel.programs) {
    const { vaults, data } = program;
    const code = linkedInstructions(program);
    putWords([vaults?.length ?? EVERY_VAULT, data.length, code.length, ...(vaults ?? [])]);
    for (const { address, words } of data) putWords([address, words.length, ...words]);
    out.align(BITS.instruction);
    for (const { instruction } of code) {
      encodeInstruction(instruction, out);
      out.align(BITS.instruction);
    }
  }
  return out.finish();
}

/** Gives back all but labels, comments and spans. A `vec_mask` of all lanes comes back absent. */
export function decodeKernel(bytes: Uint8Array): Kernel {
  const from = new BitReader(bytes);
  const take = (count: number): number[] => {
    const words: number[] = [];
    while (words.length < count) words.push(from.take(BITS.word));
    return words;
  };
  const [magic, version, programCount] = take(4);
  if (magic !== MAGIC) refuse('this is not a SIMB binary');
  if (version !== VERSION) refuse(`the SIMB binary has version ${version}, but this pimc reads version ${VERSION}`);

  const programs: Program[] = [];
  while (programs.length < programCount) {
    const [vaultCount, blockCount, instructionCount] = take(3);
    const vaults = vaultCount === EVERY_VAULT ? {} : { vaults: take(vaultCount) };
    const data = [];
    while (data.length < blockCount) {
      const [address, length] = take(2);
      data.push({ address, words: take(length) });
    }
    from.align(BITS.instruction);
    const lines: Line[] = [];
    while (lines.length < instructionCount) {
      lines.push({ kind: 'instruction', instruction: decodeInstruction(from) });
      from.align(BITS.instruction);
    }
    programs.push({ ...vaults, data, lines });
  }
  return { programs };
}

function encodeInstruction(instruction: Instruction, fields: BitWriter): void {
  const { mnemonic, operation, operands } = instruction;
  const spec = instructionSpec(mnemonic);
  fields.put(OPCODES[mnemonic], BITS.opcode);
  if (operation !== undefined) fields.put(OPERATION_NUMBERS[operation], BITS.operation);
  if (spec.operations === 'vector') putOptional(fields, instruction.scalarLane, BITS.lane);
  if (spec.masked) fields.put(instruction.lanes ?? ALL_LANES, LANES);
  if (spec.simb) putOptional(fields, instruction.pes, BITS.pes);
  for (let index = 0; index < operands.length; index++) {
    const [operand, form] = [operands[index], spec.operands[index]];
    const [value, bits] = [operandValue(operand), operandBits(form)];
    const signed = operand.kind === 'immediate' && isSignedImmediate(form);
    const kept = signed ? signExtend(value, bits) : value >>> 0 < 2 ** bits ? value : undefined;
    invariant(bits === 32 || kept === value, 'an operand is too wide for its field');
    if (hasBothForms(form)) fields.put(operand.kind === 'immediate' ? 0 : 1, 1);
    fields.put(value, bits);
  }
}

function decodeInstruction(fields: BitReader): Instruction {
  const mnemonic = MNEMONICS[fields.take(BITS.opcode)] ?? refuse('the SIMB binary holds an unknown opcode');
  const spec = instructionSpec(mnemonic);
  const operation =
    spec.operations &&
    (OPERATION_NAMES[fields.take(BITS.operation)] ?? refuse('the SIMB binary holds an unknown operation'));
  const scalarLane = spec.operations === 'vector' ? takeOptional(fields, BITS.lane) : undefined;
  const lanes = spec.masked ? fields.take(LANES) : ALL_LANES;
  const pes = spec.simb ? takeOptional(fields, BITS.pes) : undefined;
  const operands = operandSpecs(mnemonic, operation).map((form): Operand => {
    const file = hasBothForms(form) && fields.take(1) === 0 ? undefined : form.file;
    const bits = operandBits(form);
    const value = fields.take(bits);
    if (file) return { kind: file, value };
    return { kind: 'immediate', value: isSignedImmediate(form) ? signExtend(value, bits) : value };
  });
  return { mnemonic, operation, operands, scalarLane, lanes: lanes === ALL_LANES ? undefined : lanes, pes };
}

const hasBothForms = (form: OperandSpec): boolean => form.file !== undefined && form.immediateBits !== undefined;
const operandBits = (form: OperandSpec): number => Math.max(form.file ? BITS.register : 0, form.immediateBits ?? 0);
const signExtend = (value: number, bits: number): number => (value << (32 - bits)) >> (32 - bits);

function putOptional(fields: BitWriter, value: number | undefined, bits: number): void {
  fields.put(value === undefined ? 0 : 1, 1);
  fields.put(value ?? 0, bits);
}

function takeOptional(fields: BitReader, bits: number): number | undefined {
  const given = fields.take(1) === 1;
  const value = fields.take(bits);
  return given ? value : undefined;
}
