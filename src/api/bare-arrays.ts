/** A typed array that is given with no `dtype` or `shape` stands for an array of one dimension. */
import { refuse } from '../support/diagnostic.js';
import type { NdArray } from '../support/nd-array.js';
import { SCALAR_TYPES, type ScalarType, storageFor, type TypedArray } from '../support/scalar-type.js';

type BareArray = TypedArray | Uint8ClampedArray | BigInt64Array | BigUint64Array;

/** What an Input may be bound to. */
export type InputArray = NdArray | BareArray;

/** By tag, since an array from another realm is no instance of ours. */
const classOf = (data: ArrayBufferView): unknown => Reflect.get(data, Symbol.toStringTag);

export const isBare = (given: unknown): given is BareArray =>
  ArrayBuffer.isView(given) && classOf(given) !== 'DataView';

/** A `Uint16Array` holds bit patterns if `wanted` is f16 or bf16, as that type's `data` always do. */
export function arrayOver(data: BareArray, wanted?: ScalarType): NdArray {
  const shape = [data.length];
  const candidates: ScalarType[] = ['u8', 'u16', ...SCALAR_TYPES];
  if (wanted && wanted !== 'bool') candidates.unshift(wanted);
  const dtype = candidates.find((type) => storageFor(type).name === classOf(data));
  if (dtype) return { dtype, shape, data: data as TypedArray };
  const widened = Float64Array.from<number | bigint>(data, Number);
  if (String(classOf(data)).startsWith('Big') && !widened.every(Number.isSafeInteger))
    refuse(`a ${classOf(data)} holds integers beyond 2^53, which no type of Input can hold`);
  return { dtype: 'f64', shape, data: widened };
}
