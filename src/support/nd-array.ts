import { productOf } from './integers.js';
import { type ScalarType, storageFor, type TypedArray } from './scalar-type.js';

/** `shape` is in NumPy's order, so its last axis is a program's first. `f16` and `bf16` data are bit patterns. */
export interface NdArray {
  readonly dtype: ScalarType;
  readonly shape: readonly number[];
  readonly data: TypedArray;
}

export const elementCount = (shape: readonly number[]): number => productOf(shape);

export function allocateArray(dtype: ScalarType, shape: readonly number[]): NdArray {
  return { dtype, shape, data: new (storageFor(dtype))(elementCount(shape)) };
}

export function sameBytes({ data: a }: NdArray, { data: b }: NdArray): boolean {
  const View = [a.byteOffset, b.byteOffset, a.byteLength].every((bytes) => bytes % 4 === 0) ? Int32Array : Uint8Array;
  const [left, right] = [a, b].map(
    (data) => new View(data.buffer as ArrayBuffer, data.byteOffset, data.byteLength / View.BYTES_PER_ELEMENT),
  );
  for (let at = 0; at < left.length; at++) if (left[at] !== right[at]) return false;
  return a.byteLength === b.byteLength;
}

/** As Python writes a tuple. */
export const printShape = (shape: readonly (number | string)[]): string =>
  `(${shape.join(', ')}${shape.length === 1 ? ',' : ''})`;
