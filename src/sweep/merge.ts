/** Joins the results files of a sweep's shards, and says what is missing. */
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../io/files.js';
import { groupBy } from '../support/collections.js';
import { type Diagnostic, refuse } from '../support/diagnostic.js';
import { inGridOrder } from './columns.js';
import { isResultsName } from './formats.js';
import { readRows } from './read-rows.js';
import { ResultsFile } from './results-file.js';
import { shardOf } from './shards.js';
import type { SweepRow } from './types.js';

export interface Merged {
  readonly rows: readonly SweepRow[];
  /** An error that lists the missing points by shard, if there are any. */
  readonly missing: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
}

/** `paths` are results files, or folders of them. Rows of this sweep that `output` already holds stay in it. */
export async function merge(paths: readonly string[], output?: string, overwrite = false): Promise<Merged> {
  const warnings: Diagnostic[] = [];
  const warn = (warning: Diagnostic): void => void warnings.push(warning);
  const found = paths.flatMap(filesAt).flatMap((path) => readRows(path, warn).map((row) => ({ path, row })));
  if (found.length === 0) refuse(`there are no rows in ${paths.join(', ')}`, { help: 'no shard has finished a point' });
  const [first] = found;
  const columns = Object.keys(first.row);
  const isOurs = (row: SweepRow): boolean => row.sweep === first.row.sweep && `${Object.keys(row)}` === `${columns}`;
  const stranger = found.find(({ row }) => !isOurs(row));
  if (stranger) {
    refuse(`${stranger.path} and ${first.path} are of different sweeps`, {
      help: 'every shard must run the same programs, inputs, options and grid',
    });
  }

  const file = output === undefined ? undefined : await ResultsFile.open(output);
  try {
    const earlier = file?.read() ?? [];
    if (!overwrite && !earlier.every(isOurs))
      refuse(`${output} is of another sweep`, { help: 'name another file, or drop its rows with `--overwrite`' });
    const all = [...found.map(({ row }) => row), ...(overwrite ? [] : earlier)];
    const best = [...groupBy(all, ({ point }) => point).values()].map(
      (tries) =>
        tries.find(({ status }) => status === 'ok') ?? tries.find(({ status }) => status !== 'crashed') ?? tries[0],
    );
    const rows = inGridOrder(best.map((row) => ({ ...row, shard: 1, shards: 1 })));
    file?.replace(columns, rows);
    const shards = all.find((row) => row.shards > 1)?.shards ?? 1;
    return { rows, missing: describeMissing(rows, shards), warnings: [...warnings, ...describeBuilds(rows)] };
  } finally {
    file?.close();
  }
}

function filesAt(path: string): string[] {
  return attempt(`read ${path}`, () => {
    if (!statSync(path).isDirectory()) return [path];
    const names = readdirSync(path).filter((name) => isResultsName(name) && !name.startsWith('.'));
    return names.sort().map((name) => join(path, name));
  });
}

function describeMissing(rows: readonly SweepRow[], shards: number): Diagnostic[] {
  const finished = new Set(rows.map(({ point }) => point));
  const begun = new Set(rows.map(({ point }) => shardOf(point, shards)));
  const lacking = Array.from({ length: rows[0].points }, (_, at) => at + 1).filter((point) => !finished.has(point));
  if (lacking.length === 0) return [];
  const byShard = [...groupBy(lacking, (point) => shardOf(point, shards))].sort(([a], [b]) => a - b);
  const notes = byShard.map(([shard, points]) => {
    const state = begun.has(shard) ? 'is unfinished' : 'is missing';
    const which = `point${points.length > 1 ? 's' : ''} ${points.slice(0, 20).join(', ')}${points.length > 20 ? ', …' : ''}`;
    return { message: `${shards > 1 ? `shard ${shard} of ${shards}` : 'the sweep'} ${state}: no row for ${which}` };
  });
  const again = `run those shards again, as with \`sbatch --array=${byShard.map(([shard]) => shard)}\`, and merge again`;
  const message = `${lacking.length} of ${rows[0].points} points ${lacking.length > 1 ? 'are' : 'is'} missing`;
  return [{ severity: 'error', message, notes, help: shards > 1 ? again : 'the command that began it resumes it' }];
}

function describeBuilds(rows: readonly SweepRow[]): Diagnostic[] {
  const builds = [...new Set(rows.map(({ pimc }) => pimc))];
  const message = `the rows come from different builds of pimc: ${builds.join(', ')}`;
  return builds.length > 1 ? [{ severity: 'warning', message, help: 'the column `pimc` tells them apart' }] : [];
}
