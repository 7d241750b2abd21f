/** From the bytes that a binary file holds for an array to its typed array. */
import { bytesOf, type ScalarType, storageFor, type TypedArray } from '../support/scalar-type.js';
import type { Warn } from './convert.js';

export interface ElementLayout {
  readonly dtype: ScalarType;
  readonly count: number;
  readonly isBigEndian?: boolean;
  /** For 64-bit integers, whose `dtype` is f64. */
  readonly long?: { readonly isSigned: boolean };
}

/** The same memory, not a copy. */
export const bufferOver = (view: ArrayBufferView): Buffer => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

/** The result may share the memory of `body`, which is never changed. */
export function elementsOf(body: Buffer, layout: ElementLayout, what: string, warn: Warn): TypedArray {
  const { dtype, count, isBigEndian, long } = layout;
  const size = bytesOf(dtype);
  const isUsable = !isBigEndian && !long && dtype !== 'bool' && body.byteOffset % size === 0;
  const own = isUsable ? body : bufferOver(new Uint8Array(body.subarray(0, count * size)));
  if (isBigEndian && size > 1) own[`swap${(8 * size) as 16 | 32 | 64}`]();
  const data = new (storageFor(dtype))(own.buffer as ArrayBuffer, own.byteOffset, count);
  if (dtype === 'bool') for (let i = 0; i < count; i++) data[i] = Number(data[i] !== 0);
  if (long && !widenInPlace(own, long.isSigned)) {
    warn({ severity: 'warning', message: `${what} holds integers beyond 2^53, which were rounded` });
  }
  return data;
}

/** Replaces each 64-bit integer by its f64, and tells whether all were exact. */
function widenInPlace(bytes: Buffer, isSigned: boolean): boolean {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let isExact = true;
  for (let at = 0; at < bytes.length; at += 8) {
    const high = (isSigned ? view.getInt32(at + 4, true) : view.getUint32(at + 4, true)) * 2 ** 32;
    const low = view.getUint32(at, true);
    isExact &&= high + low - high === low;
    view.setFloat64(at, high + low, true);
  }
  return isExact;
}
