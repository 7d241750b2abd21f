/** CRF words in the format of the paper's Table III. An index also takes the unused bit above it, to reach 16. */

import { present } from '../../support/invariant.js';
import { BitWriter } from '../bits.js';
import { INSTRUCTIONS, type Instruction, LARGEST_COUNT, type Mnemonic, PLACES, VECTOR_BYTES } from './instructions.js';
import { indexField, isRegister } from './operands.js';
import type { Kernel } from './program.js';

const WORD_BYTES = 4;
export const WORDS_A_VECTOR = VECTOR_BYTES / WORD_BYTES;

/** The lowest bit of each field. */
const OPCODE = 28;
const PLACE = [25, 22, 19, 16];
const INDEX = [8, 4, 0, 0];
const ALIGNED = 15;
const RELU = 12;
const IMM0 = 11;

const MNEMONICS = new Map<number, Mnemonic>(
  (Object.keys(INSTRUCTIONS) as Mnemonic[]).map((mnemonic) => [INSTRUCTIONS[mnemonic].opcode, mnemonic]),
);

export function encodeInstruction(instruction: Instruction): number {
  return ((INSTRUCTIONS[instruction.mnemonic].opcode << OPCODE) | fieldsOf(instruction)) >>> 0;
}

function fieldsOf(instruction: Instruction): number {
  switch (instruction.mnemonic) {
    case 'EXIT':
      return 0;
    case 'NOP':
      return instruction.count;
    case 'JUMP':
      return (instruction.back << IMM0) | instruction.count;
    default: {
      const { operands, aligned, relu = false } = instruction;
      let fields = (Number(aligned) << ALIGNED) | (Number(relu) << RELU);
      for (const [at, { place }] of operands.entries()) {
        fields |= PLACES.indexOf(place) << PLACE[at];
        if (!aligned && isRegister(place)) fields |= indexField(instruction, at) << INDEX[at];
      }
      return fields;
    }
  }
}

export function decodeInstruction(word: number): Instruction {
  const field = (lowest: number, bits: number): number => (word >>> lowest) & ((1 << bits) - 1);
  const mnemonic = present(MNEMONICS.get(field(OPCODE, 4)), 'opcode');
  switch (mnemonic) {
    case 'EXIT':
      return { mnemonic };
    case 'NOP':
      return { mnemonic, count: word & LARGEST_COUNT };
    case 'JUMP':
      return { mnemonic, back: field(IMM0, 8), count: word & LARGEST_COUNT };
    default: {
      const aligned = field(ALIGNED, 1) === 1;
      const operands = INSTRUCTIONS[mnemonic].operands.map((_, at) => {
        const place = PLACES[field(PLACE[at], 3)];
        return !aligned && isRegister(place) ? { place, index: field(INDEX[at], 4) } : { place };
      });
      return { mnemonic, operands, aligned, ...(field(RELU, 1) === 1 && { relu: true }) };
    }
  }
}

/** The words of all its microkernels, one after another, little-endian. */
export function encodeKernel({ microkernels }: Kernel): Uint8Array {
  const out = new BitWriter();
  for (const { words } of microkernels)
    for (const { instruction } of words) out.put(encodeInstruction(instruction), 32);
  return out.finish();
}
