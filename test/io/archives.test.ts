import { truncateSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decodeNpy, decodeNpz, decodeSafetensors, encodeNpy, encodeNpz, encodeSafetensors } from '../../src/index.js';
import { openNpz } from '../../src/io/archives/npz.js';
import { openSafetensors } from '../../src/io/archives/safetensors.js';
import { encodeZip } from '../../src/io/archives/zip.js';
import { sourceOver } from '../../src/io/byte-source.js';
import { openBytes } from '../../src/io/files.js';
import { SCALAR_TYPES } from '../../src/support/scalar-type.js';
import { arrayOf, valuesOf } from '../helpers/arrays.js';
import { scratchFolder } from '../helpers/scratch.js';
import { fixture, safetensorsOf } from './samples.js';

const COUNTING = [0, 1, 2, 3, 4, 5];
const TYPES = {
  f8: 'f64',
  f4: 'f32',
  f2: 'f16',
  i1: 'i8',
  i2: 'i16',
  i4: 'i32',
  u1: 'u8',
  u2: 'u16',
  u4: 'u32',
} as const;
const SAVED = {
  ...Object.fromEntries(
    Object.entries({ ...TYPES, i8: 'f64', u8: 'f64' } as const).map(([key, type]) => [
      key,
      arrayOf(type, COUNTING, [2, 3]),
    ]),
  ),
  flags: arrayOf('bool', [0, 1, 0, 1, 0, 1], [2, 3]),
};
const quiet = () => {};

test.each(['stored.npz', 'deflated.npz', 'zip64.npz'])('%s, from NumPy', (name) => {
  expect(decodeNpz(fixture(name))).toEqual(SAVED);
});

test('a file from the safetensors package, at any alignment', () => {
  const bytes = fixture('types.safetensors');
  const expected = { ...SAVED, bf: arrayOf('bf16', COUNTING, [2, 3]) };
  expect(decodeSafetensors(bytes)).toEqual(expected);
  expect(decodeSafetensors(Buffer.concat([Buffer.of(0), bytes]).subarray(1))).toEqual(expected);
});

test('an array that cannot be read is refused only when it is asked for', () => {
  const archive = openNpz(sourceOver(fixture('mixed.npz')), 'm.npz');
  expect(archive.read(['w', 'gain'], quiet)).toEqual([arrayOf('f64', COUNTING, [2, 3]), arrayOf('f64', [2.5], [])]);
  expect(() => archive.read(['note'], quiet)).toThrow('m.npz:note holds elements of type U4');
  expect(() => archive.read(['gian'], quiet)).toThrow('did you mean `gain`?');
});

test('what is written reads back, with bf16 as f32 where the format lacks it', () => {
  const arrays = {
    ...Object.fromEntries(SCALAR_TYPES.map((type) => [type, arrayOf(type, [1, 0, 1], [3, 1, 1, 1, 1, 1])])),
    bf16: arrayOf('bf16', [-1.5, 2 ** 100, NaN]),
    ['__proto__']: arrayOf('f32', [7], []),
    'größe.0': arrayOf('i8', [], [0, 2]),
  };
  const widened = arrayOf('f32', valuesOf(arrays.bf16));
  expect(decodeSafetensors(encodeSafetensors(arrays, { by: 'test' }))).toEqual(arrays);
  expect(decodeNpz(encodeNpz(arrays))).toEqual({ ...arrays, bf16: widened });
  expect(decodeNpy(encodeNpy(arrays.bf16))).toEqual(widened);
  expect(decodeNpz(encodeNpz({}))).toEqual({});
});

test.each([encodeNpz, encodeSafetensors])('a writer refuses an array whose parts disagree', (encode) => {
  expect(() => encode({ a: { ...arrayOf('f32', [1, 2]), shape: [3] } })).toThrow('`a` has shape (3,)');
  expect(() => encode({ a: { ...arrayOf('f32', [1, 2]), dtype: 'i32' } })).toThrow('must be of class Int32Array');
});

/** An `.npz` of one array, with a field of its directory changed. */
function withField(offset: number, value: number, bytes = Buffer.from(encodeNpz({ a: arrayOf('u8', [1, 2]) }))) {
  bytes.writeUInt32LE(value, bytes.indexOf('PK\x01\x02') + offset);
  return bytes;
}
const [FLAGS_AND_METHOD, CHECKSUM, PACKED_SIZE, SIZE, START] = [8, 16, 20, 24, 42];
const member = encodeNpy(arrayOf('u8', [1]));

test.each([
  ['is empty', Buffer.of()],
  ['is not an .npz', member],
  ['Git LFS pointer', Buffer.from('version https://git-lfs.github.com/spec/v1\n')],
  ['cut short', fixture('stored.npz').subarray(0, 1000)],
  ['checksum is wrong', withField(CHECKSUM, 1)],
  ['encrypted', withField(FLAGS_AND_METHOD, 1)],
  ['method 12', withField(FLAGS_AND_METHOD, 12 << 16)],
  ['not where the directory says', withField(START, 1)],
  ['take more bytes than it has', withField(PACKED_SIZE, 2 ** 20)],
  ['cannot unpack to 1073741824', withField(SIZE, 2 ** 30)],
  ['larger than the limit of 2048 MiB', withField(SIZE, 2 ** 31)],
  ['does not unpack to its 10 bytes', withField(SIZE, 10, fixture('deflated.npz'))],
  ['two arrays named `a`', encodeZip(Array(2).fill(['a.npy', member]))],
])('an .npz is refused: %s', (cause, bytes) => {
  expect(() => decodeNpz(bytes)).toThrow(cause);
});

const tensor = (dtype: string, shape: number[], start: number, end: number) => ({
  dtype,
  shape,
  data_offsets: [start, end],
});

test.each([
  ['is not a safetensors file', fixture('stored.npz')],
  ['is a web page', Buffer.from('<!DOCTYPE html><html>')],
  ['ends within its header', fixture('types.safetensors').subarray(0, 100)],
  ['cut short', fixture('types.safetensors').subarray(0, -1)],
  ['not valid JSON', safetensorsOf('{"a":', 0)],
  ['lacks a valid dtype, shape or data_offsets for `a`', safetensorsOf({ a: tensor('U8', [-1], 0, 0) }, 0)],
  ['takes 4398046511104 bytes, but it has 4', safetensorsOf({ a: tensor('F32', [2 ** 40], 0, 4) }, 4)],
  ['overlaps', safetensorsOf({ a: tensor('U8', [2], 0, 2), b: tensor('U8', [2], 1, 3) }, 3)],
  ['2 bytes follow', safetensorsOf({ a: tensor('U8', [2], 0, 2) }, 4)],
  ['type F8_E4M3', safetensorsOf({ a: tensor('F8_E4M3', [2], 0, 2) }, 2)],
])('a safetensors file is refused: %s', (cause, bytes) => {
  expect(() => decodeSafetensors(bytes)).toThrow(cause);
});

test('one array is read from a file of any size, but not too many at once', () => {
  const [path, size] = [scratchFolder()('big.safetensors'), 2 ** 31 - 4];
  const large = [0, 1, 2].map((at) => [`large${at}`, tensor('U8', [size], at * size, (at + 1) * size)]);
  const header = safetensorsOf({ ...Object.fromEntries(large), last: tensor('I32', [1], 3 * size, 3 * size + 4) }, 0);
  writeFileSync(path, header);
  truncateSync(path, header.length + 3 * size);
  writeFileSync(path, Int32Array.of(-7), { flag: 'a' });
  const archive = openSafetensors(openBytes(path), 'big');
  expect(archive.read(['last'], quiet)).toEqual([arrayOf('i32', [-7])]);
  expect(() => archive.readAll(quiet)).toThrow('larger than the limit of 4096 MiB');
});
