/** All that is known of each scalar type. A new type is one row here, and the type checker finds the rest. */

import { bf16Values, bitsOfExactBf16, roundToBf16 } from './bf16.js';
import { bitsOfExactF16, f16Values, roundToF16 } from './f16.js';
import { present } from './invariant.js';

export type TypedArray =
  Float32Array | Float64Array | Int8Array | Int16Array | Int32Array | Uint8Array | Uint16Array | Uint32Array;

interface Storage {
  readonly name: string;
  new (length: number): TypedArray;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): TypedArray;
}

export interface FloatFormat {
  /** The greatest relative error of one rounding: half an ulp of 1. */
  readonly unitRoundoff: number;
  readonly smallest: number;
  readonly largest: number;
  /** To the nearest value of the type, ties to even. */
  round(value: number): number;
}

interface Codec {
  /** The bits of a value that needs no rounding. */
  bitsOf(value: number): number;
  /** The value of each bit pattern. */
  values(): Float32Array;
}

interface TypeRow {
  readonly kind: 'float' | 'signed' | 'unsigned' | 'bool';
  readonly bits: number;
  readonly storage: Storage;
  readonly format?: FloatFormat;
  /** For a type that JavaScript has no array of, and whose arrays hold bit patterns. */
  readonly codec?: Codec;
}

/** `precision` counts the hidden bit. */
function float(bits: number, precision: number, storage: Storage, round: FloatFormat['round']): TypeRow {
  const maxExponent = 2 ** (bits - precision - 1) - 1;
  const smallest = 2 ** (1 - maxExponent) * 2 ** (1 - precision);
  const largest = (2 - 2 ** (1 - precision)) * 2 ** maxExponent;
  return { kind: 'float', bits, storage, format: { unitRoundoff: 2 ** -precision, smallest, largest, round } };
}

export const SCALAR_TYPES = ['f16', 'bf16', 'f32', 'f64', 'i8', 'i16', 'i32', 'u8', 'u16', 'u32', 'bool'] as const;
export type ScalarType = (typeof SCALAR_TYPES)[number];

const TYPES: Readonly<Record<ScalarType, TypeRow>> = {
  f16: { ...float(16, 11, Uint16Array, roundToF16), codec: { bitsOf: bitsOfExactF16, values: f16Values } },
  bf16: { ...float(16, 8, Uint16Array, roundToBf16), codec: { bitsOf: bitsOfExactBf16, values: bf16Values } },
  f32: float(32, 24, Float32Array, Math.fround),
  f64: float(64, 53, Float64Array, (value) => value),
  i8: { kind: 'signed', bits: 8, storage: Int8Array },
  i16: { kind: 'signed', bits: 16, storage: Int16Array },
  i32: { kind: 'signed', bits: 32, storage: Int32Array },
  u8: { kind: 'unsigned', bits: 8, storage: Uint8Array },
  u16: { kind: 'unsigned', bits: 16, storage: Uint16Array },
  u32: { kind: 'unsigned', bits: 32, storage: Uint32Array },
  bool: { kind: 'bool', bits: 1, storage: Uint8Array },
};

export const bitsOf = (type: ScalarType): number => TYPES[type].bits;
export const bytesOf = (type: ScalarType): number => Math.ceil(TYPES[type].bits / 8);
export const isFloat = (type: ScalarType): boolean => TYPES[type].kind === 'float';
export const isSigned = (type: ScalarType): boolean => TYPES[type].kind === 'signed';
export const storageFor = (type: ScalarType): Storage => TYPES[type].storage;
export const codecOf = (type: ScalarType): Codec | undefined => TYPES[type].codec;

export const NON_FLOAT_TYPES = SCALAR_TYPES.filter((type) => !isFloat(type));

export const integerType = (kind: 'signed' | 'unsigned', bits: number): ScalarType =>
  present(
    SCALAR_TYPES.find((type) => TYPES[type].kind === kind && TYPES[type].bits === bits),
    `an integer of ${bits} bits`,
  );

export const formatOf = (type: ScalarType): FloatFormat => present(TYPES[type].format, 'a float type');

/** The nearest value of a float type. Any other type's values are left as they are. */
export const roundTo = (type: ScalarType, value: number): number => TYPES[type].format?.round(value) ?? value;

/** The least and greatest value of a type. */
export function limitsOf(type: ScalarType): { min: number; max: number } {
  if (isFloat(type)) return { min: -Infinity, max: Infinity };
  const count = 2 ** bitsOf(type);
  return isSigned(type) ? { min: -count / 2, max: count / 2 - 1 } : { min: 0, max: count - 1 };
}

/** An array's element as a number, which is not what every type stores. */
export const elementAt = (type: ScalarType, data: TypedArray, index: number): number =>
  TYPES[type].codec?.values()[data[index]] ?? data[index];

export function setElement(type: ScalarType, data: TypedArray, index: number, value: number): void {
  data[index] = TYPES[type].codec?.bitsOf(roundTo(type, value)) ?? value;
}
