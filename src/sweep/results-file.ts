/** A results file changes in two ways only: a line is appended, or the whole is replaced by a rename. Both are synced. */
import { chmodSync, existsSync, renameSync, statSync, writeFileSync } from 'node:fs';
import type { Warn } from '../io/convert.js';
import { attempt, checkWritable, readBytes } from '../io/files.js';
import { type Format, formatOf } from './formats.js';
import { type Lock, lock } from './lock.js';
import { readRows } from './read-rows.js';
import type { SweepRow } from './types.js';

export class ResultsFile {
  private constructor(
    readonly path: string,
    private readonly real: string,
    private readonly format: Format,
    private readonly held: Lock,
  ) {}

  /** Holds the file's lock until `close`. */
  static async open(path: string, signal?: AbortSignal): Promise<ResultsFile> {
    const format = formatOf(path);
    const real = checkWritable(path);
    return new ResultsFile(path, real, format, await lock(path, real, signal));
  }

  read(warn?: Warn): SweepRow[] {
    return existsSync(this.real) ? readRows(this.path, warn) : [];
  }

  replace(columns: readonly string[], rows: readonly SweepRow[]): void {
    const { path, real, format, held } = this;
    const text = format.header(columns) + rows.map(format.line).join('');
    const exists = existsSync(real);
    if (exists && Buffer.from(text).equals(readBytes(path))) return;
    attempt(`write ${path}`, () => {
      writeFileSync(held.scratch, text, { flush: true });
      if (exists) chmodSync(held.scratch, statSync(real).mode);
      held.confirm();
      renameSync(held.scratch, real);
    });
  }

  /** If this fails half-way, the next reader drops the torn line. */
  append(row: SweepRow): void {
    this.held.confirm();
    attempt(`write ${this.path}`, () => writeFileSync(this.real, this.format.line(row), { flag: 'a', flush: true }));
  }

  close(): void {
    this.held.release();
  }
}
