import { describe, expect, test } from 'vitest';
import { decodeCsv, encodeCsv } from '../../src/io/csv.js';
import { parseJson } from '../../src/io/json.js';
import { decodeText } from '../../src/io/text.js';
import type { ScalarType } from '../../src/support/scalar-type.js';
import { arrayOf, valuesOf } from '../helpers/arrays.js';

describe('text', () => {
  const text = '// é – x\nFunc f;\n';
  test.each([
    ['UTF-8 with a mark', Buffer.from(`\uFEFF${text}`)],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16 with no mark', Buffer.from(text, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['UTF-32', Buffer.from(Uint32Array.from(`\uFEFF${text}`, (letter) => letter.charCodeAt(0)).buffer)],
    ['Windows-1252', Buffer.from(text.replace('–', '\x96'), 'latin1')],
  ])('reads %s', (_, bytes) => expect(decodeText(bytes, 'a.pim')).toBe(text));

  test('refuses a binary file', () => {
    expect(() => decodeText(Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\r', 'latin1'), 'a.pim')).toThrow(
      'a.pim is not a text file',
    );
  });
});

describe('JSON', () => {
  test('takes comments and trailing commas', () =>
    expect(parseJson('{ // one\n"a": 1, }', 'm.json')).toEqual({ a: 1 }));
  test('shows where it is wrong', () => {
    expect(() => parseJson('{\n  "a": 1\n  "b": 2\n}', 'm.json')).toThrow(/comma expected\n.*m\.json:3:3/);
  });
});

describe('CSV', () => {
  const read = (text: string, type: ScalarType = 'f32', rank = 2) =>
    decodeCsv(text, 'a.csv', { name: 'a', type, extents: Array(rank).fill(undefined) }, () => {});

  test.each([
    '1.5,2\n-3,4\n',
    '1.5, 2\n\n−3, 4',
    '1,5;2\n-3;4\n',
    'sep=;\n1,5;2;\n;;\n-3;4;\n',
    'Readings, 2 May\n\nleft\tright\n1.5\t2\n-3\t4\n',
    '"1,5","2"\n"-3","4"\n',
    ',1.5,2\n,-3,4\n',
    '# from savetxt\n1.5e+00 2.0e+00\n-3.0e+00  4.0e+00\n',
  ])('reads %j', (text) => expect(read(text)).toEqual(arrayOf('f32', [1.5, 2, -3, 4], [2, 2])));

  test.each(['1,2,3', 'x\n1\n2\n3\n'])('reads %j as one dimension', (text) => {
    expect(read(text, 'u8', 1)).toEqual(arrayOf('u8', [1, 2, 3]));
  });

  test.each([
    ['1,2\n3\n4,5', /a\.csv:2: this row has 1 values/],
    ['1,,2', /value 2 of this row is empty/],
    ['1,x\n2,3', /`x`, which is not a number/],
    ['1,2\n#DIV/0!,3', /`#DIV\/0!`, which is not a number/],
    ['#N/A\n1', /`#N\/A`, which is not a number/],
    ['1,256', /not a value of u8/],
    ['"1,234",5', /fraction or a whole number of thousands/],
    ['1.234;5', /fraction or a whole number of thousands/],
    ['a,b\n', /holds no numbers/],
  ])('refuses %j', (text, message) => expect(() => read(text, 'u8')).toThrow(message));

  test.each(['f16', 'f32', 'f64'] as const)('writes %s briefly and exactly', (type) => {
    const array = arrayOf(type, [0.1, 1 / 3, NaN, -Infinity, 6e-8, 1000], [2, 3]);
    const text = Buffer.from(encodeCsv(array)).toString();
    expect(text).toMatch(/^0\.1,0\.333\d*,nan\n-inf,6e-8,1000\n$/);
    expect(valuesOf(read(text, type))).toEqual(valuesOf(array));
  });
});
