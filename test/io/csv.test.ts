import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeCsv } from '../../src/io/csv/decode.js';
import { encodeCsv } from '../../src/io/csv/encode.js';
import { splitCells } from '../../src/io/csv/records.js';
import type { ScalarType } from '../../src/support/scalar-type.js';
import { arrayOf, valuesOf } from '../helpers/arrays.js';

function read(text: string, type: ScalarType = 'f32', rank = 2) {
  const told: string[] = [];
  const wanted = { name: 'a', type, extents: Array(rank).fill(undefined) };
  const array = decodeCsv(text, 'a.csv', wanted, ({ message }) => told.push(message));
  return { array, warnings: told.join('\n') };
}

const SQUARE = arrayOf('f32', [1.5, 2, -3, 4], [2, 2]);

test.each([
  '1.5,2\n-3,4\n',
  '1.5, 2\n\n−3, 4',
  '1,5;2\n-3;4\n',
  'sep=;\n1,5;2;\n-3;4;\n',
  '"1,5","2"\n"-3","4"\n',
  ',1.5,2\n,-3,4\n',
  '# from savetxt\n1.5e+00 2.0e+00\n-3.0e+00  4.0e+00\n# the end, at last\n',
  '   1.500    2.000\n  -3.000    4.000\n',
])('reads %j with no warning', (text) => expect(read(text)).toEqual({ array: SQUARE, warnings: '' }));

test.each([
  ['Readings, 2 May\n\nleft\tright\n1.5\t2\n-3\t4\n', /above line 4 is taken as a heading, and skipped: `left, right`/],
  ['"left\n(mm)",right\n1.5,2\n-3,4\n', /above line 3/],
  ['Title,,\n,,\n,a,b\n,1.5,2\n,-3,4\n', /^[^\n]*above line 4[^\n]*$/],
  ['1,5;2\n;\n-3;4\n', /no values are skipped, the first on line 2/],
  // As pandas and R write by default.
  [',0,1\n0,1.5,2.0\n1,-3.0,4.0\n', /heading.*row labels/s],
  [';0;1\n0;1,5;2,0\n1;-3,0;4,0\n', /row labels/],
  [',2020,2021\n0,1.5,2.0\n1,-3.0,4.0\n', /row labels/],
  [',0,1\n5,1.5,2.0\n9,-3.0,4.0\n', /row labels/],
  [',a,b\np,1.5,2.0\nq,-3.0,4.0\n', /row labels/],
  ['"","V1","V2"\n"1",1.5,2\n"2",-3,4\n', /row labels/],
])('finds the numbers in %j, and says how', (text, warning) =>
  expect(read(text)).toEqual({ array: SQUARE, warnings: expect.stringMatching(warning) }),
);

test("pandas' column numbers above floats are a heading", () => {
  expect(read('0,1,2\n1.5,2.0,7.0\n').array).toEqual(arrayOf('f32', [1.5, 2, 7], [1, 3]));
});

test.each([
  ['0,1\n5,6\n', [0, 1, 5, 6], /line 1 may be a heading, but is read as data/],
  ['0\n1.5\n', [0, 1.5], /may be a heading/],
  ['2020,2021\n1.5,2.0\n', [2020, 2021, 1.5, 2], /may be a heading/],
  ['0,5.5\n1,6.5\n', [0, 5.5, 1, 6.5], /like an index, but is read as data/],
  ['id,v\n1,5\n2,6\n', [1, 5, 2, 6], /like an index/],
  ['0.0,1\n5,6\n', [0, 1, 5, 6], /^$/],
])('keeps all of %j, and tells of any doubt', (text, values, warning) => {
  const { array, warnings } = read(text);
  expect([valuesOf(array), warnings]).toEqual([values, expect.stringMatching(warning)]);
});

test.each(['1,2,3', 'x\n1\n2\n3\n', ',0\n0,1\n1,2\n2,3\n'])('reads %j as one dimension', (text) => {
  expect(read(text, 'u8', 1).array).toEqual(arrayOf('u8', [1, 2, 3]));
});

test('reads one value as no dimension', () => expect(read('7\n', 'u8', 0).array).toEqual(arrayOf('u8', [7], [])));

test.each([
  ['1,2\n3\n4,5', /a\.csv:2: this row has 1 values, but line 1 has 2/],
  ['1,2\n3,4,5', /a\.csv:2: this row has 3 values, but line 1 has 2/],
  ['1,,2', /value 2 of this row is empty/],
  // pandas' NaNs: first, alone on a line, and in a whole column.
  [',7\n3,4', /a\.csv:1: value 1 of this row is empty/],
  ['1\n""\n7\n', /a\.csv:2: value 1 of this row is empty/],
  ['a,b,c\n1,2,\n3,4,\n', /a\.csv:2: value 3 of this row is empty/],
  ['a,b,c\n,1,2\n,3,4\n', /a\.csv:2: value 1 of this row is empty/],
  ['1,x\n2,3', /`x`, which is not a number/],
  ['1,2\n#DIV/0!,3', /`#DIV\/0!`, which is not a number/],
  ['#N/A\n1', /`#N\/A`, which is not a number/],
  ['1,1e999', /not a number/],
  ['1,256', /not a value of u8/],
  ['"1,234",5', /fraction or a whole number of thousands/],
  ['1.000;5', /fraction or a whole number of thousands/],
  ['1,0;2.0', /has a point, and one on line 1 a comma/],
  ['1,"2\n3,4\n', /a\.csv:1: a quote in this row is not closed/],
  ['a,b\n', /holds no numbers/],
])('refuses %j', (text, message) => expect(() => read(text, 'u8')).toThrow(message));

test.each([
  ['f16', ','],
  ['f32', '\t'],
  ['f64', ' '],
] as const)('writes %s briefly and exactly', (type, delimiter) => {
  const array = arrayOf(type, [0.1, 1 / 3, NaN, -0, -Infinity, 6e-8, 1000, 0], [2, 4]);
  const text = Buffer.from(encodeCsv(array, delimiter)).toString();
  expect(text.replaceAll(delimiter, '|')).toMatch(/^0\.1\|0\.333\d*\|nan\|-0\n-inf\|6e-8\|1000\|0\n$/);
  expect(valuesOf(read(text, type).array)).toEqual(valuesOf(array));
});

test('splits what a CSV library joins', () => {
  const cells = fc.array(fc.string({ unit: fc.constantFrom(...'a ,"\n') }), { minLength: 1 });
  const splits = fc.property(cells, fc.boolean(), (row, quoted) => {
    expect(splitCells(stringify([row], { quoted, eof: false }), ',')).toEqual(row);
  });
  fc.assert(splits, { seed: 1, numRuns: 300 });
});
