/** Safetensors: the length of a header in 8 bytes, that header in JSON, and then the arrays, little-endian. */
import { isJsonObject } from '../../isa/format-version.js';
import { excerptOf, refuse } from '../../support/diagnostic.js';
import { elementCount, type NdArray, printShape } from '../../support/nd-array.js';
import { bytesOf, SCALAR_TYPES } from '../../support/scalar-type.js';
import { type ByteSource, sourceOver } from '../byte-source.js';
import type { Warn } from '../convert.js';
import { bufferOver, type ElementLayout, elementsOf } from '../elements.js';
import { checkSize, MAX_AXES, MAX_INDEX_BYTES } from '../limits.js';
import {
  Archive,
  checkContents,
  contentsOf,
  damaged,
  type Member,
  type NamedArrays,
  refuseStandIn,
} from './archive.js';

const LENGTH_BYTES = 8;
const ALIGNMENT = 8;
const METADATA = '__metadata__';

const TYPES = new Map<string, Omit<ElementLayout, 'count'>>([
  ...SCALAR_TYPES.map((dtype) => [dtype.toUpperCase(), { dtype }] as const),
  ['I64', { dtype: 'f64', long: { isSigned: true } }],
  ['U64', { dtype: 'f64', long: { isSigned: false } }],
]);

interface Tensor {
  readonly key: string;
  readonly dtype: string;
  readonly shape: readonly number[];
  /** From the end of the header. */
  readonly start: number;
  readonly end: number;
}

export function openSafetensors(source: ByteSource, file: string): Archive {
  const { header, body } = readHeader(source, file);
  const tensors = Object.entries(header).flatMap(([key, fields]) =>
    key === METADATA ? [] : tensorOf(key, fields, file),
  );
  checkCoverage(tensors, source.size - body, file);
  const members = tensors.map(({ key, dtype, shape, start, end }): Member => {
    const read = (what: string, warn: Warn): NdArray => {
      const type =
        TYPES.get(dtype) ??
        refuse(`${what} holds elements of type ${excerptOf(dtype)}, which cannot be read`, {
          help: `save it as one of ${[...TYPES.keys()].join(', ')}`,
        });
      const count = elementCount(shape);
      const size = count * bytesOf(type.dtype);
      if (size !== end - start)
        damaged(what, `shape ${printShape(shape)} takes ${size} bytes, but it has ${end - start}`);
      const data = elementsOf(source.read(body + start, size), { ...type, count }, what, warn);
      return { dtype: type.dtype, shape, data };
    };
    return { key, bytes: end - start, read };
  });
  return new Archive(file, members);
}

function readHeader(source: ByteSource, file: string): { header: Record<string, unknown>; body: number } {
  const start = source.read(0, Math.min(source.size, LENGTH_BYTES + 1));
  if (start.toString('latin1', LENGTH_BYTES) !== '{') {
    refuseStandIn(source, file);
    refuse(`${file} is not a safetensors file`, { help: "save it with the `safetensors` package's `save_file`" });
  }
  const length = Number(start.readBigUInt64LE());
  if (LENGTH_BYTES + length > source.size) damaged(file, 'it ends within its header');
  checkSize(`the header of ${file}`, length, MAX_INDEX_BYTES);
  const text = source.read(LENGTH_BYTES, length).toString();
  try {
    return { header: JSON.parse(text), body: LENGTH_BYTES + length };
  } catch {
    return damaged(file, 'its header is not valid JSON');
  }
}

const areCounts = (value: unknown): value is number[] =>
  Array.isArray(value) && value.length <= MAX_AXES && value.every((n) => Number.isSafeInteger(n) && n >= 0);

function tensorOf(key: string, fields: unknown, file: string): Tensor {
  const { dtype, shape, data_offsets: offsets }: Record<string, unknown> = isJsonObject(fields) ? fields : {};
  if (typeof dtype !== 'string' || !areCounts(shape) || !areCounts(offsets) || offsets.length !== 2)
    return damaged(file, `its header lacks a valid dtype, shape or data_offsets for \`${excerptOf(key)}\``);
  return { key, dtype, shape, start: offsets[0], end: offsets[1] };
}

/** The format has no checksum, but its arrays must fill the file exactly, which shows bytes that were lost or added. */
function checkCoverage(tensors: readonly Tensor[], size: number, file: string): void {
  let filled = 0;
  for (const { key, start, end } of tensors.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    if (start !== filled || end < start)
      damaged(file, `\`${excerptOf(key)}\` overlaps another array, or follows a gap`);
    filled = end;
  }
  if (filled > size) damaged(file, `it is cut short, with ${size} of its arrays' ${filled} bytes`);
  if (filled < size) damaged(file, `${size - filled} bytes follow its last array`);
}

/** Every array, by its key. 64-bit integers come back as f64. The arrays may share the memory of `bytes`. */
export const decodeSafetensors = (
  bytes: Uint8Array,
  file = 'the archive',
  warn: Warn = () => {},
): Record<string, NdArray> => openSafetensors(sourceOver(bytes), file).readAll(warn);

export function encodeSafetensors(arrays: NamedArrays, metadata?: Readonly<Record<string, string>>): Uint8Array {
  if (Object.hasOwn(arrays, METADATA)) refuse(`a safetensors file cannot hold an array named \`${METADATA}\``);
  if (!Object.values(metadata ?? {}).every((value) => typeof value === 'string'))
    refuse('the metadata of a safetensors file must be strings');
  // The widest elements go first, so that every array is aligned.
  const contents = contentsOf(arrays).sort((a, b) => bytesOf(b.dtype) - bytesOf(a.dtype));
  checkContents('the archive', contents);
  let filled = 0;
  const entries = contents.map(({ key, dtype, shape, data }) => {
    const start = filled;
    filled += data.byteLength;
    return [key, { dtype: dtype.toUpperCase(), shape, data_offsets: [start, filled] }];
  });
  const json = JSON.stringify({ [METADATA]: metadata, ...Object.fromEntries(entries) });
  const header = Buffer.alloc(LENGTH_BYTES + Math.ceil(Buffer.byteLength(json) / ALIGNMENT) * ALIGNMENT, ' ');
  header.writeBigUInt64LE(BigInt(header.length - LENGTH_BYTES));
  header.write(json, LENGTH_BYTES);
  return Buffer.concat([header, ...contents.map(({ data }) => bufferOver(data))]);
}
