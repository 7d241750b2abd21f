/** How much a file may hold. Each is checked before the memory is taken; docs/files.md lists them. */
import { refuse } from '../support/diagnostic.js';
import { elementCount } from '../support/nd-array.js';
import { bytesOf, type ScalarType } from '../support/scalar-type.js';

const MIB = 2 ** 20;

/** Node reads no larger file. */
export const MAX_ARRAY_BYTES = 2048 * MIB - 1;
export const MAX_TEXT_BYTES = 256 * MIB;
/** Parsed JSON can take twenty times the memory of its text. */
export const MAX_JSON_BYTES = 16 * MIB;
/** The parser that takes comments is far slower. */
export const MAX_WRITTEN_JSON_BYTES = 2 * MIB;
export const MAX_JSON_DEPTH = 200;
export const MAX_CELLS = 20_000_000;
/** All the cells of a row are in memory at once. */
export const MAX_ROW_BYTES = 32 * MIB;
export const MAX_PIXELS = 2 ** 27;
/** NumPy's own. */
export const MAX_AXES = 64;
/** A zip file counts its members in 16 bits, and the last value marks an extension. */
export const MAX_ARCHIVE_ARRAYS = 0xfffe;
/** The list of an archive's arrays: a zip's directory, or the header of a safetensors file. */
export const MAX_INDEX_BYTES = MAX_JSON_BYTES;
/** All that is read from one archive, once it is decompressed. */
export const MAX_UNPACKED_BYTES = 4096 * MIB;
/** Rows or columns. Each takes memory even if it is empty, so a short file with one vast id could take it all. */
export const MAX_MATRIX_SIDE = 2 ** 26;
export const MAX_MATRIX_ENTRIES = MAX_CELLS;
/** Of a line of numbers in a matrix file. */
export const MAX_ENTRY_CHARACTERS = 4096;

export function checkSize(what: string, bytes: number, limit: number): void {
  if (bytes <= limit) return;
  refuse(`${what} is larger than the limit of ${Math.ceil(limit / MIB)} MiB`, {
    help: limit >= MAX_ARRAY_BYTES ? 'use a part of the data, or a narrower type' : undefined,
  });
}

export const checkArraySize = (what: string, dtype: ScalarType, shape: readonly number[]): void =>
  checkSize(
    `${what}, as ${shape.join(' × ')} values of ${dtype},`,
    elementCount(shape) * bytesOf(dtype),
    MAX_ARRAY_BYTES,
  );
