import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Diagnostic, decodeEdgeList, decodeMatrixMarket, type SparseMatrix, toDense } from '../../src/index.js';
import { matrixMarket } from './samples.js';

function read(decode: typeof decodeEdgeList, content: string | Uint8Array) {
  const warnings: Diagnostic[] = [];
  const matrix = decode(content, 'm', (warning) => warnings.push(warning));
  return { matrix, rows: printRows(matrix), warned: warnings.map(({ message }) => message).join('\n') };
}

function printRows(matrix: SparseMatrix): string {
  const { data } = toDense(matrix);
  const rowAt = (row: number) => data.subarray(row * matrix.columns, (row + 1) * matrix.columns).join(' ');
  return Array.from({ length: matrix.rows }, (_, row) => rowAt(row)).join('|');
}

test.each([
  ['coordinate real general', '% note||2 3 3|2 1 -.5|1 3 1.5D+01|  1\t1  2e0 ', '2 0 15|-0.5 0 0'],
  ['coordinate integer symmetric', '2 2 2|1 1 3|2 1 4', '3 4|4 0'],
  ['coordinate real symmetric', '2 2 1|1 2 4', '0 4|4 0'],
  ['coordinate real skew-symmetric', '2 2 1|2 1 4', '0 -4|4 0'],
  ['Coordinate PATTERN Symmetric', '2 2 2|2 1|2 2', '0 1|1 1'],
  ['array real general', '2 3|1|2|3|0|5|6', '1 3 5|2 0 6'],
  ['array integer symmetric', '3 3|1|2|3|4|5|6', '1 2 3|2 4 5|3 5 6'],
  ['array real skew-symmetric', '3 3|1|2|3', '0 -1 -2|1 0 -3|2 3 0'],
  ['coordinate real general', '1 2 0', '0 0'],
])('Matrix Market, %s: %s', (kind, lines, rows) => {
  expect(read(decodeMatrixMarket, matrixMarket(kind, lines))).toMatchObject({ rows, warned: '' });
});

test("a coordinate file's zeros are entries, and an array's are not", () => {
  const countOf = (kind: string, lines: string) => decodeMatrixMarket(matrixMarket(kind, lines)).val.length;
  expect([countOf('coordinate real general', '1 1 1|1 1 0'), countOf('array real general', '1 1|0')]).toEqual([1, 0]);
});

test('entries come in row order with columns ascending, and repeats are added up', () => {
  const entry = fc.tuple(fc.nat(4), fc.nat(6), fc.integer({ min: 1, max: 9 }));
  const holds = fc.property(fc.array(entry, { maxLength: 40 }), (entries) => {
    const lines = [`5 7 ${entries.length}`, ...entries.map(([row, col, val]) => `${row + 1} ${col + 1} ${val}`)];
    const { matrix, warned } = read(decodeMatrixMarket, matrixMarket('coordinate real general', lines.join('|')));
    const dense = Array<number>(5 * 7).fill(0);
    for (const [row, col, val] of entries) dense[7 * row + col] += val;
    const expected = dense.flatMap((val, at) => (val ? [[Math.floor(at / 7), at % 7, val]] : []));
    expect(Array.from(matrix.val, (val, at) => [matrix.row[at], matrix.col[at], val])).toEqual(expected);
    expect([...matrix.ptr]).toEqual([0, 1, 2, 3, 4, 5].map((row) => expected.filter(([own]) => own < row).length));
    expect(warned.includes('added up')).toBe(expected.length < entries.length);
  });
  fc.assert(holds, { seed: 1, numRuns: 50 });
});

test.each([
  ['coordinate complex general', '1 1 1|1 1 1 0', 'complex matrix'],
  ['coordinate real hermitian', '1 1 1|1 1 1', 'Hermitian matrix'],
  ['coordinate real', '1 1 0', 'nothing in place of general'],
  ['array pattern general', '1 1', 'a pattern has no values'],
  ['coordinate real general', '% only this', 'no line of sizes'],
  ['coordinate real general', '2 2', 'm:2: expected the numbers of rows, columns and entries'],
  ['coordinate real general', '2 2 2|1 1 1', 'declares 2 entries, but has 1'],
  ['coordinate real general', '2 2 1|1 1 1|2 2 1', 'm:4: there are more entries'],
  ['coordinate real general', '2 2 1|0 1 1', 'counts from 1'],
  ['coordinate real general', '3 2 1|1 3 1', 'the column is `3`, but must be from 1 to 2'],
  ['coordinate real general', '2 2 1|1 1', 'has 2 values, but the banner calls for 3'],
  ['coordinate real general', '2 2 1|1 1 0,5', 'decimal point'],
  ['coordinate real symmetric', '2 3 0', 'is square'],
  ['coordinate real symmetric', '2 2 2|1 2 5|2 1 5', 'lists both triangles'],
  ['coordinate real skew-symmetric', '2 2 1|1 1 5', 'diagonal'],
  ['coordinate real general', '99999999999 1 0', 'the limit for a side is 67108864'],
  ['array real general', '60000 60000', 'the limit is 20 million'],
])('Matrix Market, %s: %s is refused', (kind, lines, cause) => {
  expect(() => decodeMatrixMarket(matrixMarket(kind, lines), 'm')).toThrow(cause);
});

const [PLAIN, WEIGHTED] = ['0 0 1|0 0 0|0 1 0', '0 0 1.5|0 0 0|0 -2 0'];

test.each([
  ['SNAP', '# Nodes: 3\r\n# From\tTo\r\n2\t1\r\n0\t2\r\n', PLAIN, /^$/],
  ['KONECT', '% sym unweighted\n0 2 % first\n\n2 1 # last', PLAIN, /^$/],
  ['savetxt', '0.000000e+00 2.000000e+00\n2.000000e+00 1.000000e+00\n', PLAIN, /^$/],
  ['NetworkX', '0 2 {}\n2 1 {}\n', PLAIN, /^$/],
  ['NetworkX with weights', "0 2 {'weight': 1.5, 'a': 1}\n2 1 {'weight': np.int64(-2)}\n", WEIGHTED, /^$/],
  ['pandas', 'source,target,weight\n0,2,1.5\n2,1,-2\n', WEIGHTED, /heading/],
  ['a spreadsheet', Buffer.from('\uFEFF"0";"2";1.5\r\n;;\r\n2; 1; -2', 'utf16le'), WEIGHTED, /^$/],
  ['gzip', gzipSync('0 2\n2 1\n'), PLAIN, /^$/],
  ['a log of events', '0 2\n2 1\n0 2\n', PLAIN, /kept once/],
  ['a multigraph', '0 2 1\n2 1 -2\n0 2 0.5\n', WEIGHTED, /added up/],
  ['a contest', '3 3\n0 1\n1 2\n2 0\n', '0 1 0 0|0 0 1 0|1 0 0 0|0 0 0 1', /may give the graph's sizes/],
])('an edge list from %s', (_, content, rows, warning) => {
  expect(read(decodeEdgeList, content)).toMatchObject({ rows, warned: expect.stringMatching(warning) });
});

test.each([
  ['ann bob\nbob eve\n', 'holds no edges'],
  ['0 1\n2\n', 'm:2: `2` is not an edge'],
  ['0 1 2 3\n', 'is not an edge'],
  ['0 1\n1 2 3\n', 'this line has 3 values, but line 1 has 2'],
  ['0 -1\n', '`-1` is not an id'],
  ['0 1.5\n', '`1.5` is not an id'],
  ['0 1.000\n', '`1.000` is not an id'],
  ['0 1 2,5\n', 'decimal point'],
  ['0,1\n#N/A,2\n', '`#N/A` is not an id'],
  ['#DIV/0!,1\n1,2\n', '`#DIV/0!` is not an id'],
  ['0,1,#REF!\n', '`#REF!` is not a number'],
  ['0;1;50 %\n', '`50 %` is not a number'],
  [',a,b\n0,5,6\n', 'may be an index'],
  ['weight,source,target\n1,5,6\n', '`weight` is column 1'],
  ['source,target,weight\n5,6,\n', '`weight` has no values'],
  ['0 116374117927631468606\n', 'beyond the limit of 67108863'],
  ['1 '.repeat(3000), 'limit of 4096 characters'],
  [gzipSync('0 1\n').subarray(0, -2), 'is damaged'],
])('the edge list %# is refused', (content, cause) => {
  expect(() => decodeEdgeList(content, 'm')).toThrow(cause);
});

test('a large sparse matrix is not made dense', () => {
  expect(() => toDense(decodeEdgeList('0 99999'))).toThrow('larger than the limit of 2048 MiB');
});
