// iPIM's ten benchmarks, with no schedules, and helpers for printing results.
import { readFileSync } from 'node:fs';

export const SINGLE_STAGE = ['brighten', 'blur', 'downsample', 'upsample', 'shift', 'histogram'];
export const BENCHMARKS = [...SINGLE_STAGE, 'bilateral_grid', 'interpolate', 'local_laplacian', 'stencil_chain'];

export const sourceOf = (name) => readFileSync(new URL(`../test/corpus/${name}/program.pim`, import.meta.url), 'utf8');

/** The consts that make the larger of input and output this size. */
export const definesOf = (name, width, height) =>
  name === 'upsample' ? { W: width / 2, H: height / 2 } : { W: width, H: height };

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const geometricMean = (values) => Math.exp(mean(values.map(Math.log)));

export const whole = (value) => Math.round(value).toLocaleString('en-US');
export const times = (value, digits = 2) => `${value.toFixed(digits)}×`;
export const percent = (share) => `${(100 * share).toFixed(1)}%`;

/** As Markdown, so that it can go into the docs unchanged. */
export function printTable(header, rows) {
  const line = (cells) => console.log(`| ${cells.join(' | ')} |`);
  line(header);
  line(header.map(() => '---'));
  rows.forEach(line);
  console.log();
}

export function progress(text) {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

export const atLeast = (what, value, least) => [what, value.toFixed(2), `≥ ${least}`, value >= least ? 'yes' : 'no'];
export const atMost = (what, value, most) => [what, value.toFixed(2), `≤ ${most}`, value <= most ? 'yes' : 'no'];
export const printTargets = (rows) => printTable(['measure', 'value', 'target', 'met'], rows);
