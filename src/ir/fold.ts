/** The value of each operation on constants, by the language's rules. */
import { erf } from '../support/erf.js';
import { bitsOfFloat, floatOfBits } from '../support/float-bits.js';
import { bitsOf, isFloat, isSigned, limitsOf, roundTo, type ScalarType } from '../support/scalar-type.js';
import type { Op } from './expr.js';

const WORDS = new DataView(new ArrayBuffer(8));

/** Rounds to a float type, or wraps a whole number into an integer type. */
export function fitTo(type: ScalarType, value: number): number {
  if (isFloat(type)) return roundTo(type, value);
  const spare = 32 - bitsOf(type);
  return isSigned(type) ? (value << spare) >> spare : (value << spare) >>> spare;
}

export function convert(to: ScalarType, from: ScalarType, value: number): number {
  if (to === 'bool') return Number(value !== 0);
  if (isFloat(to) || !isFloat(from)) return fitTo(to, value);
  const { min, max } = limitsOf(to);
  return Number.isNaN(value) ? 0 : fitTo(to, Math.min(Math.max(value, min), max));
}

/** `operandType` is that of the first operand. */
export function foldOperation(op: Op, type: ScalarType, operandType: ScalarType, values: readonly number[]): number {
  const [a, b, c] = values;
  switch (op) {
    case 'cast':
      return convert(type, operandType, a);
    case 'reinterpret':
      return isFloat(type) ? floatOfBits(type, a) : fitTo(type, bitsOfFloat(operandType, a));
    case 'high':
    case 'low':
      WORDS.setFloat64(0, a);
      return WORDS.getInt32(op === 'high' ? 0 : 4);
    case 'join':
      WORDS.setInt32(0, a);
      WORDS.setInt32(4, b);
      return WORDS.getFloat64(0);
    case 'select':
      return a ? b : c;
    case 'eq':
      return Number(a === b);
    case 'ne':
      return Number(a !== b);
    case 'lt':
      return Number(a < b);
    case 'le':
      return Number(a <= b);
    case 'neg':
      return fitTo(type, -a);
    case 'not':
      return fitTo(type, ~a);
    case 'add':
      return fitTo(type, a + b);
    case 'sub':
      return fitTo(type, a - b);
    case 'mul':
      return fitTo(type, isFloat(type) ? a * b : Math.imul(a, b));
    case 'div':
      return fitTo(type, isFloat(type) ? a / b : euclideanQuotient(a, b));
    case 'mod':
      return fitTo(type, euclideanRemainder(a, b));
    case 'min':
    case 'max':
      return Math[op](a, b);
    case 'shl':
      return shiftLeft(type, a, b);
    case 'shr':
      return shiftLeft(type, a, -b);
    case 'and':
      return fitTo(type, a & b);
    case 'or':
      return fitTo(type, a | b);
    case 'xor':
      return fitTo(type, a ^ b);
    case 'round':
      return roundToEven(a);
    case 'pow':
      // C, unlike JavaScript, gives 1 in these cases.
      return a === 1 || (a === -1 && Math.abs(b) === Infinity) ? 1 : fitTo(type, a ** b);
    case 'erf':
      return fitTo(type, erf(a));
    case 'atan2':
      return fitTo(type, Math.atan2(a, b));
    default:
      return fitTo(type, Math[op](a));
  }
}

export function euclideanRemainder(a: number, b: number): number {
  if (b === 0) return 0;
  const remainder = a % b;
  return remainder < 0 ? remainder + Math.abs(b) : remainder + 0;
}

export function euclideanQuotient(a: number, b: number): number {
  return b === 0 ? 0 : (a - euclideanRemainder(a, b)) / b + 0;
}

function shiftLeft(type: ScalarType, value: number, count: number): number {
  if (count >= bitsOf(type)) return 0;
  return fitTo(type, count >= 0 ? value << count : Math.floor(value / 2 ** Math.min(-count, 32)));
}

function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}
