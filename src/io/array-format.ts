import type { NdArray } from '../support/nd-array.js';
import type { ScalarType } from '../support/scalar-type.js';
import type { Warn } from './convert.js';

/** What is known of an Input before its file is read. */
export interface WantedArray {
  readonly name: string;
  readonly type: ScalarType;
  /** Innermost first; `undefined` where the file may decide. */
  readonly extents: readonly (number | undefined)[];
}

export interface ArrayFormat {
  /** Of a file, if less than of any array. */
  readonly maxBytes?: number;
  /** The array may still need converting to the wanted type. */
  decode(bytes: Uint8Array, file: string, wanted: WantedArray, warn: Warn): Promise<NdArray>;
  encode(array: NdArray, file: string, warn: Warn): Promise<Uint8Array>;
  /** Why the format cannot hold an array of this shape, if it cannot. */
  obstacle(shape: readonly number[]): string | undefined;
}
