import { INDENT, Listing, type PrintedKernel } from '../printing.js';
import {
  type Instruction,
  instructionSpec,
  LANES,
  type Operand,
  type OperandSpec,
  WORD_BYTES,
} from './instructions.js';
import type { Kernel, VsmData } from './program.js';

const WORDS_A_LINE = 8;
/** Larger immediates are bit patterns more often than counts, and read better in hexadecimal. */
const LARGEST_DECIMAL = 0xffff;

export function printKernel(kernel: Kernel): PrintedKernel {
  const listing = new Listing(kernel.title);
  for (const program of kernel.programs) {
    if (!listing.isEmpty) listing.add('');
    listing.add(`.vaults ${printVaults(program.vaults)}`);
    for (const data of program.data) printData(data, listing);
    for (const line of program.lines) {
      if (line.kind === 'label') listing.add(`${line.name}:`);
      else if (line.kind === 'comment') listing.comment(line.text, INDENT);
      else listing.add(INDENT + printInstruction(line.instruction), line.span);
    }
  }
  return listing.finish();
}

export function printInstruction(instruction: Instruction): string {
  const { mnemonic, operation, operands, scalarLane, lanes, pes } = instruction;
  const specs = instructionSpec(mnemonic).operands;
  let text = operation === undefined ? mnemonic : `${mnemonic} ${operation}`;
  for (let index = 0; index < operands.length; index++) {
    const separator = specs[index].lane ? '.' : index === 0 ? ' ' : ', ';
    text += separator + printOperand(operands[index], specs[index]);
  }
  if (scalarLane !== undefined) text += `.${scalarLane}`;
  if (lanes !== undefined) text += ` lanes=0b${lanes.toString(2).padStart(LANES, '0')}`;
  if (pes !== undefined) text += ` pes=${hex(pes >>> 0)}`;
  return text;
}

export const hex = (value: number): string => `${value < 0 ? '-' : ''}0x${Math.abs(value).toString(16)}`;

function printOperand(operand: Operand, spec: OperandSpec): string {
  if (operand.kind === 'label') return operand.name;
  const { kind, value } = operand;
  if (kind !== 'immediate') return spec.memory ? `[${kind}${value}]` : `${kind}${value}`;
  if (spec.memory) return `[${hex(value)}]`;
  return Math.abs(value) <= LARGEST_DECIMAL ? String(value) : hex(value >>> 0);
}

function printVaults(vaults: readonly number[] | undefined): string {
  if (vaults === undefined) return 'all';
  if (vaults.length === 0) return 'none';
  const ranges: string[] = [];
  for (let first = 0, last = 0; first < vaults.length; first = ++last) {
    while (vaults[last + 1] === vaults[last] + 1) last++;
    ranges.push(first === last ? `${vaults[first]}` : `${vaults[first]}-${vaults[last]}`);
  }
  return ranges.join(', ');
}

function printData({ address, words, comment }: VsmData, listing: Listing): void {
  for (let first = 0; first < words.length; first += WORDS_A_LINE) {
    const values = words.slice(first, first + WORDS_A_LINE).map((word) => hex(word >>> 0));
    const note = first === 0 && comment !== undefined ? ` ; ${comment.replace(/[\r\n]+/g, ' ')}` : '';
    listing.add(`.word ${hex(address + first * WORD_BYTES)}, ${values.join(', ')}${note}`);
  }
}
