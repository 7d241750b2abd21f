import { productOf } from './integers.js';
import type { ScalarType } from './scalar-type.js';

const STORAGE = {
  f16: Uint16Array,
  f32: Float32Array,
  f64: Float64Array,
  i8: Int8Array,
  i16: Int16Array,
  i32: Int32Array,
  u8: Uint8Array,
  u16: Uint16Array,
  u32: Uint32Array,
  bool: Uint8Array,
} as const;

export type TypedArray =
  Float32Array | Float64Array | Int8Array | Int16Array | Int32Array | Uint8Array | Uint16Array | Uint32Array;

/** `shape` is in NumPy's order, so its last axis is a program's first. `f16` data are IEEE bit patterns. */
export interface NdArray {
  readonly dtype: ScalarType;
  readonly shape: readonly number[];
  readonly data: TypedArray;
}

export const storageFor = (dtype: ScalarType): (typeof STORAGE)[ScalarType] => STORAGE[dtype];

export const elementCount = (shape: readonly number[]): number => productOf(shape);

export function allocateArray(dtype: ScalarType, shape: readonly number[]): NdArray {
  return { dtype, shape, data: new STORAGE[dtype](elementCount(shape)) };
}

/** The same memory, not a copy. */
export const bufferOver = (view: ArrayBufferView): Buffer => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

export const sameBytes = (a: NdArray, b: NdArray): boolean => bufferOver(a.data).equals(bufferOver(b.data));

/** As Python writes a tuple. */
export const printShape = (shape: readonly (number | string)[]): string =>
  `(${shape.join(', ')}${shape.length === 1 ? ',' : ''})`;
