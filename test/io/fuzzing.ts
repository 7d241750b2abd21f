/** Damages files at random. A reader must give a sound value or a diagnostic. */
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import {
  decodeEdgeList,
  decodeMatrixMarket,
  decodeNpz,
  decodeSafetensors,
  type SparseMatrix,
} from '../../src/index.js';
import { orRefusal } from '../../src/support/diagnostic.js';
import { invariant } from '../../src/support/invariant.js';
import { elementCount, type NdArray, sameBytes } from '../../src/support/nd-array.js';
import { fixture, matrixMarket } from './samples.js';

const TOKENS = [
  ...'\0\n\r\t ",;.|#-{}[]():\\019e\xa0\xff\xfe',
  ...[
    '""',
    'sep=;\n',
    '//',
    '/*',
    'null',
    'nan',
    '1e999',
    '9'.repeat(16),
    '"__proto__":',
    '"constructor":',
    '{"toString":1}',
  ],
  ...['"preset":', '"name":', '"target":', '"formatVersion":', 'True', '>i8', '|b1', '0,'],
  ...['\xff'.repeat(4), '\0'.repeat(4), '\x01', '\x08', '%', 'BF16', ' 0 '],
];

const edits = fc.array(fc.tuple(fc.nat(), fc.nat(4), fc.constantFrom('', ...TOKENS)), { maxLength: 5 });
const damaged = (samples: Uint8Array[]) =>
  fc.tuple(fc.constantFrom(...samples), edits, fc.boolean()).map(([sample, some, keepsLength]) => {
    let text = Buffer.from(sample).toString('latin1');
    for (const [place, length, token] of some) {
      const at = place % (text.length + 1);
      // A binary file survives more often if its length stays.
      text = text.slice(0, at) + token + text.slice(at + (keepsLength ? token.length : length));
    }
    return Buffer.from(text, 'latin1');
  });

export function fuzz(
  samples: readonly Uint8Array[],
  read: (bytes: Buffer) => void,
  runs: fc.Parameters<[Buffer]>,
): void {
  fc.assert(
    fc.property(damaged([...samples]), (bytes) => void orRefusal(() => read(bytes))),
    runs,
  );
}

export const whole = ({ shape, data }: NdArray) => invariant(elementCount(shape) === data.length, 'a torn array');
export const texts = (...samples: string[]) => samples.map((sample) => Buffer.from(sample));

function wellFormed({ rows, columns, ptr, row, col, val }: SparseMatrix): void {
  invariant(ptr.length === rows + 1 && ptr[0] === 0 && ptr[rows] === val.length, 'torn row pointers');
  for (let at = 0; at < val.length; at++) {
    invariant(ptr[row[at]] <= at && at < ptr[row[at] + 1], 'an entry outside its row');
    invariant(col[at] >= 0 && col[at] < columns, 'an entry outside the matrix');
    invariant(at === ptr[row[at]] || col[at - 1] < col[at], 'columns out of order');
  }
}

const SAVED = decodeNpz(fixture('stored.npz'));

export const DATA_READERS: [name: string, samples: Uint8Array[], read: (bytes: Buffer) => void][] = [
  [
    '.npz',
    ['stored.npz', 'deflated.npz', 'zip64.npz'].map(fixture),
    (bytes) => {
      for (const [key, array] of Object.entries(decodeNpz(bytes)))
        invariant(sameBytes(array, SAVED[key]), 'damage that the checksum should have shown');
    },
  ],
  ['.safetensors', [fixture('types.safetensors')], (bytes) => Object.values(decodeSafetensors(bytes)).forEach(whole)],
  [
    'Matrix Market',
    texts(
      matrixMarket('coordinate real general', '% c|3 4 5|1 1 1.5|3 4 -2|2 2 1e3|2 1 4|2 1 5'),
      matrixMarket('coordinate pattern symmetric', '12 12 3|2 1|3 3|11 2'),
      matrixMarket('array real skew-symmetric', '3 3|1|2|3'),
    ),
    (bytes) => wellFormed(decodeMatrixMarket(bytes)),
  ],
  [
    'edge lists',
    [...texts('# c\r\n0\t1\r\n12\t3\r\n', 'from,to,w\n1,0,1.5\n1,0,2\n', "0 1 {'weight': 2}\n"), gzipSync('0 1\n')],
    (bytes) => wellFormed(decodeEdgeList(bytes)),
  ],
];
