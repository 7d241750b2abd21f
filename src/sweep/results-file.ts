/** A results file changes in two ways only: a line is appended, or the whole is replaced by a rename. Both are synced. */
import {
  chmodSync,
  closeSync,
  existsSync,
  fsyncSync,
  openSync,
  readFileSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { attempt, checkWritable } from '../io/files.js';
import { type Format, formatOf, parseRows } from './formats.js';
import { type Lock, lock } from './lock.js';
import type { SweepRow } from './types.js';

const textOf = (path: string): string => attempt(`read ${path}`, () => readFileSync(path, 'utf8'));

export const readRows = (path: string): SweepRow[] => parseRows(textOf(path), path);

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

  read(): SweepRow[] {
    return existsSync(this.real) ? readRows(this.path) : [];
  }

  replace(columns: readonly string[], rows: readonly SweepRow[]): void {
    const { path, real, format, held } = this;
    const text = format.header(columns) + rows.map(format.line).join('');
    const exists = existsSync(real);
    if (exists && textOf(path) === text) return;
    attempt(`write ${path}`, () => {
      writeSynced(held.scratch, 'w', text);
      if (exists) chmodSync(held.scratch, statSync(real).mode);
      held.confirm();
      renameSync(held.scratch, real);
    });
  }

  /** If this fails half-way, the next reader drops the torn line. */
  append(row: SweepRow): void {
    this.held.confirm();
    attempt(`write ${this.path}`, () => writeSynced(this.real, 'a', this.format.line(row)));
  }

  close(): void {
    this.held.release();
  }
}

function writeSynced(path: string, mode: 'w' | 'a', text: string): void {
  const file = openSync(path, mode);
  try {
    writeFileSync(file, text);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}
