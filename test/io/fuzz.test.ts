/** Damaged files give a value or a diagnostic. PIMC_FUZZ_RUNS makes the search longer, and its seed random. */
import { readFileSync } from 'node:fs';
import { test } from 'vitest';
import { decodeCsv } from '../../src/io/csv/decode.js';
import { parseWrittenJson } from '../../src/io/json.js';
import { decodeNpy, encodeNpy } from '../../src/io/npy.js';
import { decodeText } from '../../src/io/text.js';
import { invariant } from '../../src/support/invariant.js';
import { parseRows } from '../../src/sweep/read-rows.js';
import { TARGETS } from '../../src/targets/registry.js';
import { arrayOf } from '../helpers/arrays.js';
import { fixture } from '../sweep/helpers.js';
import { DATA_READERS, fuzz, texts, whole } from './fuzzing.js';

const RUNS = Number(process.env.PIMC_FUZZ_RUNS);

const npy = Buffer.from(encodeNpy(arrayOf('f64', [1, 2, 3, 4], [2, 2])));
const results = (name: string) =>
  [name, [readFileSync(fixture(name))], (bytes) => parseRows(decodeText(bytes, name), name)] as const;

test.each([
  [
    '.npy',
    [npy, Buffer.from(npy.toString('latin1').replace('False', 'True '), 'latin1')],
    (bytes) => whole(decodeNpy(bytes)),
  ],
  [
    'text',
    [Buffer.from('\uFEFFa\r\n', 'utf16le'), Buffer.from(Uint32Array.of(0xfeff, 0x10ffff).buffer), ...texts('é\r')],
    (bytes) => invariant(!/[\0\r]/.test(decodeText(bytes, 'a')), 'a stray character'),
  ],
  [
    'CSV',
    texts(',0,1\n0,1.5,2\n1,3,4\n', 'T\n"a";"b"\n1,5;2\n;\n3;4', '# c\n1 2\n3 4\n', '0\n1\n'),
    (bytes) => {
      const extents = Array(bytes.length % 3).fill(undefined);
      whole(decodeCsv(decodeText(bytes, 'a'), 'a', { name: 'a', type: 'f32', extents }, () => {}));
    },
  ],
  [
    'machine files',
    texts('{"name": "m", "preset": "ipim", "cubes": 2, "dram": {"tRP": 15}}', '{"dram": {"refresh": true}, }'),
    (bytes) => {
      const machine = parseWrittenJson(decodeText(bytes, 'm'), 'm');
      TARGETS[bytes.length % TARGETS.length].listMachine({ machine });
    },
  ],
  results('version-1.csv'),
  results('version-1.jsonl'),
  ...DATA_READERS,
])(
  '%s',
  (_, samples, read) => fuzz(samples, read, RUNS ? { numRuns: RUNS } : { seed: 1, numRuns: 400 }),
  RUNS ? 0 : undefined,
);
