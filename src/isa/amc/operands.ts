/** Facts that follow from the instruction table, for the assembler, the printer and the encoder. */
import { bytesOf, isFloat, SCALAR_TYPES } from '../../support/scalar-type.js';
import { type AluOp, type ElementType, OPERATIONS, type RegisterFile } from './instructions.js';
import type { AluInstruction, MemoryInstruction, Register } from './program.js';

/** A place in one of these lists is a number of the encoding. */
export const ALU_OPS = Object.keys(OPERATIONS) as readonly AluOp[];
export const ELEMENT_TYPES = SCALAR_TYPES.filter((type): type is ElementType => type !== 'f16');
export const REGISTER_FILES: readonly RegisterFile[] = ['vector', 'scalar', 'mask'];

const NUMBERS = ELEMENT_TYPES.filter((type) => type !== 'bool');
const FLOATS = ELEMENT_TYPES.filter(isFloat);
const INTEGERS = NUMBERS.filter((type) => !isFloat(type));

export function typesOf(op: AluOp): readonly ElementType[] {
  switch (op) {
    case 'mov':
    case 'copy':
    case 'cast':
    case 'select':
    case 'eq':
    case 'ne':
    case 'lt':
    case 'le':
      return ELEMENT_TYPES;
    case 'lane':
    case 'ramp':
      return ['i32'];
    case 'reinterpret':
      return ['f32', 'i32', 'u32'];
    case 'high':
    case 'low':
    case 'join':
      return ['f64'];
    case 'floor':
    case 'ceil':
    case 'round':
    case 'trunc':
    case 'sqrt':
      return FLOATS;
    case 'mod':
    case 'shl':
    case 'shr':
      return INTEGERS;
    case 'not':
    case 'and':
    case 'or':
    case 'xor':
      return [...INTEGERS, 'bool'];
    default:
      return NUMBERS;
  }
}

export function sourceType({ op, type, from }: Pick<AluInstruction, 'op' | 'type' | 'from'>, at: number): ElementType {
  if (op === 'select' && at === 0) return 'bool';
  if (op === 'join') return 'i32';
  if (op === 'reinterpret') return from ?? (type === 'f32' ? 'i32' : 'f32');
  return from ?? type;
}

/** Such as `v2.15`: register 15 of slice 2. */
export const registerName = ({ file, slice, index }: Register): string => `${file[0]}${slice}.${index}`;

/** Whether an instruction that writes or stores this is a vector one even with no `@`. */
export const impliesVector = (register: Register, element?: number): boolean =>
  register.file !== 'scalar' && element === undefined;

/** The stride of an access that names none. */
export const impliedStride = ({ type, first, index }: Pick<MemoryInstruction, 'type' | 'first' | 'index'>): number =>
  first === undefined || index ? 0 : bytesOf(type);
