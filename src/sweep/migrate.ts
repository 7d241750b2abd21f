/** Brings a stored row up to the present format. */
import { outcomeColumns, RESIDENT_COLUMNS, targetMetrics } from './columns.js';

type Row = Record<string, unknown>;

/** A row lacks the metrics that came after it, such as a later target's, and has the others in the order of its day. */
export function migrated(stored: Row): Row {
  const row = stored.formatVersion === 1 ? fromVersion1(stored) : stored;
  const cells = Object.entries(row);
  const first = cells.findIndex(([column]) => column === 'status');
  if (first < 0) return row;
  const [columns, optional] = [outcomeColumns(), [...RESIDENT_COLUMNS, ...targetMetrics()]];
  const outcome = columns.filter((column) => column in row || optional.includes(column));
  const rest = cells.slice(first).filter(([column]) => !columns.includes(column));
  return Object.fromEntries([
    ...cells.slice(0, first),
    ...outcome.map((column) => [column, row[column] ?? null]),
    ...rest,
  ]);
}

/** Version 2 has `endToEnd.seconds`, which follows from the cycles of the device and the host. */
function fromVersion1(row: Row): Row {
  const { cycles, seconds, 'host.cycles': hostCycles } = row;
  const isTimed = typeof cycles === 'number' && typeof seconds === 'number' && typeof hostCycles === 'number';
  const endToEnd = isTimed && cycles > 0 ? (seconds / cycles) * (cycles + hostCycles) : null;
  return { ...row, formatVersion: 2, 'endToEnd.seconds': endToEnd };
}
