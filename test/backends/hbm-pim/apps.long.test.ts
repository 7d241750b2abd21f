/** Whole applications, of which the host takes what the units cannot run. */
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run } from '../../../src/index.js';
import { arrayOf } from '../../helpers/arrays.js';
import { draws, ints, offsetsOf, range } from '../../language/case.js';

const FOLDER = new URL('../../../examples/apps/', import.meta.url);

/** A ring, in which each row also has itself. As a matrix it is symmetric and positive definite. */
const SIZE = 200;
const ptr = ints(offsetsOf(Array(SIZE).fill(3)));
const col = ints(range(SIZE).flatMap((row) => [SIZE - 1, 0, 1].map((step) => (row + step) % SIZE)));
const val = arrayOf(
  'f16',
  range(SIZE).flatMap(() => [-1, 4, -1]),
);
const vector = arrayOf(
  'f16',
  draws(SIZE, 9).map((value) => value / 8),
);
const DATA = { G_ptr: ptr, G_col: col, A_ptr: ptr, A_col: col, A_val: val, b: vector };

test.each(readdirSync(FOLDER).filter((name) => name.endsWith('.pim')))('%s', async (name) => {
  const source = readFileSync(new URL(name, FOLDER), 'utf8');
  const inputs = Object.fromEntries(Object.entries(DATA).filter(([input]) => source.includes(` ${input}(`)));
  const { report } = await run(source, { target: 'hbm-pim', host: 'auto', verify: true, inputs });
  expect(['exact', 'within-bound'], JSON.stringify(report.check)).toContain(report.check.status);
  for (const { placement, cause } of report.stages) expect(cause === undefined).toBe(placement === 'device');
});
