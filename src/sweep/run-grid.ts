/** Runs the points of a grid that its results file does not hold yet. */
import { refuse } from '../support/diagnostic.js';
import { BUILD, inGridOrder } from './columns.js';
import { type Grid, type Point, rowOf } from './grid.js';
import { refuseIfDoomed } from './preflight.js';
import type { ResultsFile } from './results-file.js';
import { checkShard, shardOf, WHOLE } from './shards.js';
import type { Outcome, SweepOptions, SweepRow } from './types.js';

export async function runGrid(grid: Grid, options: SweepOptions): Promise<SweepRow[]> {
  const { defaultWorkers, runPoints } = await import('./pool.js');
  const { ResultsFile } = await import('./results-file.js');
  const { shard = WHOLE, workers = defaultWorkers(), output, signal } = options;
  checkShard(shard);
  if (!Number.isInteger(workers) || workers < 1) refuse(`\`workers\` must be a whole number from 1, but is ${workers}`);
  signal?.throwIfAborted();
  refuseIfDoomed(grid);
  const points = grid.points.filter(({ number }) => shardOf(number, shard.count) === shard.index);

  const file = output === undefined ? undefined : await ResultsFile.open(output, signal);
  try {
    const kept = file ? keptRows(file, grid, points, options) : new Map<string, SweepRow>();
    const rows = points
      .filter(({ key }) => kept.has(key))
      .map((point) => rowOf(grid, point, shard, kept.get(point.key)));
    file?.replace(grid.columns, rows);
    options.onProgress?.(rows.length, points.length);
    const finish = (point: Point, outcome: Outcome): void => {
      const row = rowOf(grid, point, shard, outcome);
      file?.append(row);
      rows.push(row);
      options.onRow?.({ ...row });
      options.onProgress?.(rows.length, points.length);
    };
    const remaining = points.filter(({ key }) => !kept.has(key));
    await runPoints(remaining, workers, finish, signal);
    const ordered = inGridOrder(rows);
    file?.replace(grid.columns, ordered);
    return ordered;
  } finally {
    file?.close();
  }
}

/** By key. A file may be of a smaller grid, but is refused if it holds anything that this one would lose. */
function keptRows(
  file: ResultsFile,
  grid: Grid,
  points: readonly Point[],
  options: SweepOptions,
): Map<string, SweepRow> {
  const stored = file.read(options.overwrite ? undefined : options.onWarning);
  if (options.overwrite) return new Map();
  const help = 'name another file, or drop its rows with `--overwrite`';
  const keys = new Set(points.map(({ key }) => key));
  const strangers = stored.filter(({ key }) => !keys.has(key));
  if (strangers.length > 0) {
    const [{ sweep, shard, shards }] = strangers;
    if (sweep === grid.id)
      refuse(`${file.path} holds ${shards > 1 ? `shard ${shard} of ${shards}` : 'the whole'} of this sweep`, { help });
    const share = `${strangers.length} of its ${stored.length} rows`;
    refuse(
      `${file.path} is of another sweep: in ${share}, the program, the inputs or the options are not of this grid`,
      { help },
    );
  }
  const extra = Object.keys(stored[0] ?? {}).find((column) => !grid.columns.includes(column));
  if (extra !== undefined) refuse(`${file.path} has a column \`${extra}\`, which this sweep would lose`, { help });

  // A crash may say nothing about its point, so it is always tried again.
  const kept = stored.filter(({ status }) => status === 'ok' || (status !== 'crashed' && !options.retryFailed));
  const older = kept.filter(({ pimc }) => pimc !== BUILD);
  if (older.length > 0) {
    options.onWarning?.({
      severity: 'warning',
      message: `${file.path} keeps ${older.length} rows from pimc ${older[0].pimc}, and this is ${BUILD}`,
      help: 'the column `pimc` tells them apart; `--overwrite` runs them again',
    });
  }
  return new Map(kept.map((row) => [row.key, row]));
}
