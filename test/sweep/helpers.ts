import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { failure } from '../../src/sweep/columns.js';
import { planGrid, rowOf } from '../../src/sweep/grid.js';
import { WHOLE } from '../../src/sweep/shards.js';

export const fixture = (name: string): string => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
export const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
export const ADD = readFileSync(fixture('add.pim'), 'utf8');
/** The sweep that the frozen results files are of. */
export const FROZEN = [fixture('add.pim'), '--set', 'dram.tRP=0,14', '-D', 'N=4096,8192'];

export const read = (path: string): string => readFileSync(path, 'utf8');

/** Without what may differ between two runs of one point. */
export const timeless = (rows) =>
  rows.map((row) => Object.fromEntries(Object.entries(row).filter(([column]) => !/^(wallMs\.|pimc$)/.test(column))));

/** The rows of a grid, with outcomes made up from their axes. */
export function madeUpRows(programs, options, outcomeOf) {
  const grid = planGrid(programs, options);
  const ok = { ...failure('ok', ''), reason: null };
  return grid.points.map((point) => rowOf(grid, point, WHOLE, { ...ok, ...outcomeOf(point.labels) }));
}
