import { truncateSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readArray } from '../../src/io/arrays.js';
import { convertArray } from '../../src/io/convert.js';
import { decodeCsv } from '../../src/io/csv/decode.js';
import { readBytes } from '../../src/io/files.js';
import { parseJson, parseWrittenJson } from '../../src/io/json.js';
import { MAX_CELLS, MAX_JSON_BYTES, MAX_ROW_BYTES } from '../../src/io/limits.js';
import { scratchFolder } from '../helpers/scratch.js';

const WANTED = { name: 'a', type: 'f32', extents: [undefined] } as const;

test.each([
  ['a.npy', 2 ** 31, '2048 MiB'],
  ['a.csv', 2 ** 28 + 1, '256 MiB'],
])('%s is refused unread', async (name, size, limit) => {
  const path = scratchFolder()(name);
  writeFileSync(path, '');
  truncateSync(path, size);
  await expect(readArray(path, WANTED, () => {})).rejects.toThrow(`larger than the limit of ${limit}`);
});

test.skipIf(process.platform === 'win32')('a device with no end is read only up to the limit', () => {
  expect(() => readBytes('/dev/zero', 2 ** 20)).toThrow('limit of 1 MiB');
});

test('an array is not converted to one that is too large', () => {
  const array = { dtype: 'u8', shape: [2 ** 15, 2 ** 14], data: new Uint8Array(2 ** 29) } as const;
  expect(() => convertArray(array, 'f64', 'a.npy', () => {})).toThrow('32768 × 16384 values of f64, is larger');
});

test('a table has limits on its cells and its rows', () => {
  expect(() => decodeCsv(','.repeat(MAX_CELLS + 1), 'a', WANTED, () => {})).toThrow('20 million cells');
  expect(() => decodeCsv('1'.repeat(MAX_ROW_BYTES + 1), 'a', WANTED, () => {})).toThrow(/a:1: this row is larger/);
});

test.each([parseJson, parseWrittenJson])('JSON has limits on its depth and size (%#)', (parse) => {
  expect(() => parse('['.repeat(1e5) + ']'.repeat(1e5), 'm')).toThrow('nested deeper');
  expect(() => parse('{"a":'.repeat(1e5), 'm')).toThrow('nested deeper');
  expect(() => parse(' '.repeat(MAX_JSON_BYTES + 1), 'm')).toThrow('larger than the limit');
});
