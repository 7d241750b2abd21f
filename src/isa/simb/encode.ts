/** The binary form of a kernel: little-endian 32-bit words, laid out as docs/simb-machine.md shows. */
import { refuse } from '../../support/diagnostic.js';
import { invariant } from '../../support/invariant.js';
import {
  ALL_LANES,
  INSTRUCTION_BYTES,
  type Instruction,
  instructionSpec,
  LANES,
  type Operand,
  type OperandSpec,
  WORD_BYTES,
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
const INSTRUCTION_WORDS = INSTRUCTION_BYTES / WORD_BYTES;
const BITS = { opcode: 5, operation: 6, register: 8, lane: 2, pes: 32 } as const;

export function encodeKernel(kernel: Kernel): Uint8Array {
  const words = [MAGIC, VERSION, kernel.programs.length, 0];
  for (const program of kernel.programs) {
    const { vaults, data } = program;
    const code = linkedInstructions(program);
    words.push(vaults?.length ?? EVERY_VAULT, data.length, code.length, ...(vaults ?? []));
    for (const block of data) {
      words.push(block.address, block.words.length);
      for (const word of block.words) words.push(word);
    }
    while (words.length % INSTRUCTION_WORDS !== 0) words.push(0);
    for (const { instruction } of code) encodeInstruction(instruction, new Fields(words, words.push(0, 0, 0, 0)));
  }
  const view = new DataView(new ArrayBuffer(words.length * WORD_BYTES));
  for (let index = 0; index < words.length; index++) view.setInt32(index * WORD_BYTES, words[index], true);
  return new Uint8Array(view.buffer);
}

/** Gives back all but labels, comments and spans. A `vec_mask` of all lanes comes back absent. */
export function decodeKernel(bytes: Uint8Array): Kernel {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let at = 0;
  const take = (count: number): number[] => {
    if ((at + count) * WORD_BYTES > bytes.length) refuse('the SIMB binary is cut short');
    return Array.from({ length: count }, () => view.getUint32(at++ * WORD_BYTES, true));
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
    take(-at & (INSTRUCTION_WORDS - 1));
    const lines: Line[] = [];
    while (lines.length < instructionCount) {
      const fields = new Fields(take(INSTRUCTION_WORDS), INSTRUCTION_WORDS);
      lines.push({ kind: 'instruction', instruction: decodeInstruction(fields) });
    }
    programs.push({ ...vaults, data, lines });
  }
  return { programs };
}

function encodeInstruction(instruction: Instruction, fields: Fields): void {
  const { mnemonic, operation, operands } = instruction;
  const spec = instructionSpec(mnemonic);
  fields.put(OPCODES[mnemonic], BITS.opcode);
  if (operation !== undefined) fields.put(OPERATION_NUMBERS[operation], BITS.operation);
  if (spec.operations === 'vector') fields.putOptional(instruction.scalarLane, BITS.lane);
  if (spec.masked) fields.put(instruction.lanes ?? ALL_LANES, LANES);
  if (spec.simb) fields.putOptional(instruction.pes, BITS.pes);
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

function decodeInstruction(fields: Fields): Instruction {
  const mnemonic = MNEMONICS[fields.take(BITS.opcode)] ?? refuse('the SIMB binary holds an unknown opcode');
  const spec = instructionSpec(mnemonic);
  const operation =
    spec.operations &&
    (OPERATION_NAMES[fields.take(BITS.operation)] ?? refuse('the SIMB binary holds an unknown operation'));
  const scalarLane = spec.operations === 'vector' ? fields.takeOptional(BITS.lane) : undefined;
  const lanes = spec.masked ? fields.take(LANES) : ALL_LANES;
  const pes = spec.simb ? fields.takeOptional(BITS.pes) : undefined;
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
const lowBits = (value: number, bits: number): number => (value << (32 - bits)) >>> (32 - bits);

/** The fields of the instruction that ends before word `end`, from its bit 0 up. */
class Fields {
  private bit = 0;
  private readonly first: number;

  constructor(
    private readonly words: number[],
    end: number,
  ) {
    this.first = end - INSTRUCTION_WORDS;
  }

  put(value: number, bits: number): void {
    const word = this.first + (this.bit >> 5);
    const shift = this.bit & 31;
    this.words[word] |= lowBits(value, bits) << shift;
    if (shift + bits > 32) this.words[word + 1] |= lowBits(value, bits) >>> (32 - shift);
    this.bit += bits;
  }

  putOptional(value: number | undefined, bits: number): void {
    this.put(value === undefined ? 0 : 1, 1);
    this.put(value ?? 0, bits);
  }

  take(bits: number): number {
    const word = this.first + (this.bit >> 5);
    const shift = this.bit & 31;
    this.bit += bits;
    const high = shift + bits > 32 ? this.words[word + 1] << (32 - shift) : 0;
    return lowBits((this.words[word] >>> shift) | high, bits);
  }

  takeOptional(bits: number): number | undefined {
    const given = this.take(1) === 1;
    const value = this.take(bits);
    return given ? value : undefined;
  }
}
