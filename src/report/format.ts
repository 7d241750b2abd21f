/** Numbers and tables for people. `Intl` is avoided: loading it costs more than a small run. */

export const count = (value: number): string => String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',');

export const percent = (fraction: number): string => `${(100 * fraction).toFixed(fraction < 0.1 ? 1 : 0)}%`;

/** Such as `1.53×` or `112×`. */
export const times = (ratio: number): string => `${ratio < 100 ? ratio.toPrecision(3) : count(ratio)}×`;

export const counted = (value: number, noun: string): string => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;

const PREFIXES = ['p', 'n', 'µ', 'm', '', 'k', 'M', 'G', 'T', 'P'];
const NO_PREFIX = PREFIXES.indexOf('');

/** Three digits and an SI prefix, such as `16.2 µs`. */
export function quantity(value: number, unit: string): string {
  if (value === 0 || !Number.isFinite(value)) return `${value} ${unit}`;
  const short = Number(value.toPrecision(3));
  const step = Math.max(-NO_PREFIX, Math.min(Math.floor(Math.log10(short) / 3), PREFIXES.length - 1 - NO_PREFIX));
  return `${Number((short / 1000 ** step).toPrecision(3))} ${PREFIXES[step + NO_PREFIX]}${unit}`;
}

/** Pads each column but the last. */
export function table(rows: readonly (readonly string[])[]): string {
  const widthOf = (column: number): number => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0);
  const widths = rows[0].map((_, column) => widthOf(column));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
