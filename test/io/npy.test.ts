import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { convertArray } from '../../src/io/convert.js';
import { decodeNpy, encodeNpy } from '../../src/io/npy.js';
import type { Diagnostic } from '../../src/support/diagnostic.js';
import { SCALAR_TYPES } from '../../src/support/scalar-type.js';
import { arrayOf, valuesOf } from '../helpers/arrays.js';
import { CORPUS } from '../helpers/corpus.js';

function npy(descr: string, shape: string, hex: string, { fortran = 'False', version = 1 } = {}): Buffer {
  const header = `{'descr': ${descr}, 'fortran_order': ${fortran}, 'shape': ${shape}, }\n`;
  const length = version === 1 ? [header.length, 0] : [header.length, 0, 0, 0];
  return Buffer.concat([
    Buffer.from('\x93NUMPY', 'latin1'),
    Buffer.from([version, 0, ...length]),
    Buffer.from(header),
    Buffer.from(hex, 'hex'),
  ]);
}

test.each(['blur/in/in.npy', 'dot_f16/expected/out.npy', 'lang_wrap/in/a.npy'])(
  'writes %s back byte for byte',
  (file) => {
    const bytes = readFileSync(join(CORPUS, file));
    expect(bytes.equals(encodeNpy(decodeNpy(bytes)))).toBe(true);
  },
);

test.each(SCALAR_TYPES.filter((type) => type !== 'bf16'))('%s comes back as it went', (dtype) => {
  const array = arrayOf(dtype, [1, 0, 0, 1, 1, 0], [3, 2]);
  expect(decodeNpy(encodeNpy(array))).toEqual(array);
});

test.each([
  ['version 2', npy("'<i2'", '(2,)', '0100feff', { version: 2 }), [1, -2]],
  ['version 3', npy("'<f2'", '(2,)', '003c00c1', { version: 3 }), [1, -2.5]],
  ['big-endian', npy("'>f4'", '(1,)', '3fc00000'), [1.5]],
  ['big-endian i64', npy("'>i8'", '(2L,)', 'fffffffffffffffd0000000100000000'), [-3, 2 ** 32]],
  ['bool', npy("'|b1'", '(3,)', '0001ff'), [0, 1, 1]],
  [
    'Fortran order',
    npy("'|u1'", '(2, 3, 2)', '000602080410010703090511', { fortran: 'True' }),
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 17],
  ],
])('reads %s', (_, bytes, values) => {
  const before = Buffer.from(bytes);
  expect(valuesOf(decodeNpy(bytes))).toEqual(values);
  expect(bytes).toEqual(before);
});

test.each([
  [npy("'<f4'", '(1000000, 1000000)', '00'), /cut short/],
  [npy("'<f4'", `(${'1,'.repeat(65)})`, '00000000'), /damaged/],
  [npy("'<c8'", '(0,)', ''), /type c8/],
  [npy("[('a', '<f4')]", '(0,)', ''), /records/],
  [Buffer.from('PK\x03\x04'), /npz/],
])('refuses what it cannot read (%#)', (bytes, message) => expect(() => decodeNpy(bytes)).toThrow(message));

test('a conversion warns only if a value changes', () => {
  const warnings: Diagnostic[] = [];
  const convert = (values: number[], dtype: 'u8' | 'f32') =>
    valuesOf(convertArray(arrayOf('f64', values), dtype, 'a.npy', (w) => warnings.push(w)));
  expect(convert([0.5, NaN, -Infinity], 'f32')).toEqual([0.5, NaN, -Infinity]);
  expect(warnings).toEqual([]);
  expect(convert([7, 300, -1, 2.9, NaN], 'u8')).toEqual([7, 255, 0, 2, 0]);
  expect(warnings[0].message).toMatch(/changed 4 of 5 values; the first, 300 became 255/);
});
