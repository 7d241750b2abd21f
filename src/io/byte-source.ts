import { bufferOver } from './elements.js';

/** Bytes that can be read in any order: a file, or memory. */
export interface ByteSource {
  readonly size: number;
  /** The range must lie within `size`. */
  read(start: number, length: number): Buffer;
}

export const sourceOver = (bytes: Uint8Array): ByteSource => ({
  size: bytes.length,
  read: (start, length) => bufferOver(bytes.subarray(start, start + length)),
});
