/** The one table of a lane's instructions. The paper gives the units and their latencies; the operations are ours. */
import { isFloat, SCALAR_TYPES, type ScalarType } from '../../support/scalar-type.js';

export const SLICES = 4;
/** Elements of a vector or mask register, and the most repeats of a bundle. */
export const VECTOR_LENGTH = 32;
/** A unit-stride access makes one request for each aligned block of this size; any other, one for each element. */
export const REQUEST_BYTES = 32;
/** Of a request for one element, whatever its type. */
export const ELEMENT_BYTES = 8;
/** The branch unit's loop counters. */
export const COUNTERS = 16;

/** An element holds one value of any of these. A bool is 0 or 1, and one byte in memory. */
export type ElementType = Exclude<ScalarType, 'f16' | 'bf16'>;

/** A type's place in this list is its number in the encoding. */
export const ELEMENT_TYPES = SCALAR_TYPES.filter((type): type is ElementType => type !== 'f16' && type !== 'bf16');
const NUMBERS = ELEMENT_TYPES.filter((type) => type !== 'bool');
const FLOATS = ELEMENT_TYPES.filter(isFloat);
const INTEGERS = NUMBERS.filter((type) => !isFloat(type));
const LOGICAL = [...INTEGERS, 'bool'] as const;

const takes = (sources: number, types: readonly ElementType[]) => ({ sources, types });

/**
 * The ALU's operations, with their sources and types. Each follows the language's rules for its type: integers wrap
 * to their width, `div` and `mod` are Euclidean, and so on. Comparisons take the type of their sources and give a bool.
 */
export const OPERATIONS = {
  mov: takes(1, ELEMENT_TYPES),
  /** The only one that may read a scalar or a mask of another slice. */
  copy: takes(1, ELEMENT_TYPES),
  /** The lane's number. */
  lane: takes(0, ['i32']),
  /** `a + element × b`, in i32. */
  ramp: takes(2, ['i32']),
  /** From the type `from`. */
  cast: takes(1, ELEMENT_TYPES),
  /** Keeps the bits, between f32 and i32 or u32. */
  reinterpret: takes(1, ['f32', 'i32', 'u32']),
  neg: takes(1, NUMBERS),
  not: takes(1, LOGICAL),
  /** Of a signed type, its result is unsigned. */
  abs: takes(1, NUMBERS),
  floor: takes(1, FLOATS),
  ceil: takes(1, FLOATS),
  round: takes(1, FLOATS),
  trunc: takes(1, FLOATS),
  sqrt: takes(1, FLOATS),
  add: takes(2, NUMBERS),
  sub: takes(2, NUMBERS),
  mul: takes(2, NUMBERS),
  div: takes(2, NUMBERS),
  mod: takes(2, INTEGERS),
  min: takes(2, NUMBERS),
  max: takes(2, NUMBERS),
  shl: takes(2, INTEGERS),
  shr: takes(2, INTEGERS),
  and: takes(2, LOGICAL),
  or: takes(2, LOGICAL),
  xor: takes(2, LOGICAL),
  eq: takes(2, ELEMENT_TYPES),
  ne: takes(2, ELEMENT_TYPES),
  lt: takes(2, ELEMENT_TYPES),
  le: takes(2, ELEMENT_TYPES),
  /** `a ? b : c`, for a bool `a`. */
  select: takes(3, ELEMENT_TYPES),
  /** `a × b + c`, `a × b - c` and `c - a × b`. They round twice. */
  madd: takes(3, NUMBERS),
  msub: takes(3, NUMBERS),
  nmsub: takes(3, NUMBERS),
  /** On f64: the high and the low word of its bits as i32, and the value that two such words make. */
  high: takes(1, ['f64']),
  low: takes(1, ['f64']),
  join: takes(2, ['f64']),
} as const;

export type AluOp = keyof typeof OPERATIONS;

/** They take the machine's `divideCycles` for each element. */
export const isDivision = (op: string): boolean => op === 'div' || op === 'mod' || op === 'sqrt';

const MOVES: readonly AluOp[] = ['mov', 'copy', 'select', 'reinterpret', 'high', 'low', 'join'];

/** The others take the integer pipeline. */
export const usesFloatPipeline = ({ op, type, from }: { op: AluOp; type: ElementType; from?: ElementType }): boolean =>
  !MOVES.includes(op) && (isFloat(type) || (from !== undefined && isFloat(from)));

export type RegisterFile = 'vector' | 'scalar' | 'mask';
