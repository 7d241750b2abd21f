/** An array's elements as numbers, which for f16 are not what it stores. */
import { decodeF16, encodeF16 } from './f16.js';
import type { TypedArray } from './nd-array.js';
import type { ScalarType } from './scalar-type.js';

export const elementAt = (type: ScalarType, data: TypedArray, index: number): number =>
  type === 'f16' ? decodeF16(data[index]) : data[index];

export function setElement(type: ScalarType, data: TypedArray, index: number, value: number): void {
  data[index] = type === 'f16' ? encodeF16(value) : value;
}
