/** The host's operations. They are written apart from the reference evaluator's, so that each checks the other. */
import type { HostOperation } from '../../isa/host/program.js';
import {
  bitsOf,
  elementAt,
  isFloat,
  isSigned,
  limitsOf,
  roundTo,
  type ScalarType,
  setElement,
  storageFor,
} from '../../support/scalar-type.js';
import { errorFunction } from './error-function.js';

export type Arithmetic = (a: number, b: number, c: number) => number;

/** `undefined` if the type has no such operation. */
export function arithmeticFor(op: HostOperation, type: ScalarType, operandType: ScalarType): Arithmetic | undefined {
  if (op === 'cast') return conversion(type, operandType);
  if (op === 'reinterpret') return reinterpretation(type, operandType);
  const anyType = ANY_TYPE[op];
  if (anyType) return anyType;
  const [exact, narrow] = isFloat(type) ? [floatOperations(type)[op], rounding(type)] : [INTEGER[op], wrapping(type)];
  return exact && ((a, b, c) => narrow(exact(a, b, c)));
}

type Table = Partial<Record<HostOperation, Arithmetic>>;

const floored = (a: number, b: number): number => a - b * Math.floor(a / b);

const ANY_TYPE: Table = {
  eq: (a, b) => Number(a === b),
  ne: (a, b) => Number(a !== b),
  lt: (a, b) => Number(a < b),
  le: (a, b) => Number(a <= b),
  select: (condition, a, b) => (condition ? a : b),
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  floor: (a) => Math.floor(a),
  ceil: (a) => Math.ceil(a),
  trunc: (a) => Math.trunc(a),
  round: (a) => (Math.abs(a % 1) === 0.5 ? 2 * Math.round(a / 2) : Math.round(a)),
  repeat_edge: (x, extent) => Math.max(0, Math.min(x, extent - 1)),
  repeat_image: floored,
  mirror_image: (x, extent) => Math.min(floored(x, 2 * extent), floored(-1 - x, 2 * extent)),
  mirror_interior: (x, extent) =>
    extent === 1 ? 0 : Math.min(floored(x, 2 * extent - 2), floored(-x, 2 * extent - 2)),
};

const ANY_NUMBER: Table = { neg: (a) => -a, abs: (a) => Math.abs(a), add: (a, b) => a + b, sub: (a, b) => a - b };

/** Scaling by a power of two is exact in f64, and 32 places move every bit out. */
const scaled = (a: number, places: number): number => Math.floor(a * 2 ** Math.max(-32, Math.min(places, 32)));

const INTEGER: Table = {
  ...ANY_NUMBER,
  mul: (a, b) => Math.imul(a, b),
  div: (a, b) => (b === 0 ? 0 : Math.sign(b) * Math.floor(a / Math.abs(b))),
  mod: (a, b) => (b === 0 ? 0 : floored(a, Math.abs(b))),
  shl: scaled,
  shr: (a, b) => scaled(a, -b),
  not: (a) => ~a,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
};

function floatOperations(type: ScalarType): Table {
  const round = rounding(type);
  return {
    ...ANY_NUMBER,
    mul: (a, b) => a * b,
    div: (a, b) => a / b,
    mod: (a, b) => a - round(b * Math.floor(round(a / b))),
    pow: (a, b) => (a === 1 || (a === -1 && Math.abs(b) === Infinity) ? 1 : a ** b),
    sqrt: Math.sqrt,
    exp: Math.exp,
    log: Math.log,
    sin: Math.sin,
    cos: Math.cos,
    tanh: Math.tanh,
    erf: errorFunction,
    atan2: Math.atan2,
  };
}

function conversion(to: ScalarType, from: ScalarType): Arithmetic {
  if (to === 'bool') return (a) => Number(a !== 0);
  if (isFloat(to)) return rounding(to);
  const wrap = wrapping(to);
  const { min, max } = limitsOf(to);
  return isFloat(from) ? (a) => wrap(Math.max(min, Math.min(a, max))) : wrap;
}

/** Stores one type, and loads the other from the same bytes. */
function reinterpretation(to: ScalarType, from: ScalarType): Arithmetic | undefined {
  if (bitsOf(to) !== bitsOf(from)) return undefined;
  const bytes = new ArrayBuffer(Float64Array.BYTES_PER_ELEMENT);
  const [stored, loaded] = [from, to].map((type) => new (storageFor(type))(bytes, 0, 1));
  return (a) => {
    setElement(from, stored, 0, a);
    return elementAt(to, loaded, 0);
  };
}

const rounding = (type: ScalarType) => (value: number) => roundTo(type, value);

function wrapping(type: ScalarType): (value: number) => number {
  const unused = 32 - bitsOf(type);
  return isSigned(type) ? (value) => (value << unused) >> unused : (value) => (value << unused) >>> unused;
}
