/** A matrix as the list of its entries, and how a file's entries become one. */
import { refuse } from '../../support/diagnostic.js';
import type { Warn } from '../convert.js';
import { MAX_MATRIX_ENTRIES } from '../limits.js';

/** The entries are in row order, with columns ascending, and no two have the same place. Indices count from 0. */
export interface SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  /** Row `i` has the entries from `ptr[i]` up to `ptr[i + 1]`. */
  readonly ptr: Int32Array;
  readonly row: Int32Array;
  readonly col: Int32Array;
  readonly val: Float64Array;
}

/** Entries in the order of their file. */
export class Entries {
  private readonly row: number[] = [];
  private readonly col: number[] = [];
  private readonly val: number[] = [];

  constructor(private readonly file: string) {}

  get count(): number {
    return this.row.length;
  }

  add(row: number, column: number, value: number): void {
    if (this.count === MAX_MATRIX_ENTRIES) {
      refuse(`${this.file} has more than the limit of ${MAX_MATRIX_ENTRIES / 1e6} million entries`, {
        help: 'an .npz file holds larger arrays',
      });
    }
    this.row.push(row);
    this.col.push(column);
    this.val.push(value);
  }

  /** Entries of one place are added up, as SciPy and MATLAB do; those of a pattern stay 1. */
  toMatrix(rows: number, columns: number, { isPattern }: { isPattern: boolean }): SparseMatrix {
    const inFileOrder = new Int32Array(this.count).map((_, at) => at);
    const order = sortedBy(this.row, rows, sortedBy(this.col, columns, inFileOrder));
    const ptr = new Int32Array(rows + 1);
    const [row, col, val] = [new Int32Array(this.count), new Int32Array(this.count), new Float64Array(this.count)];
    let kept = 0;
    for (const at of order) {
      if (kept > 0 && row[kept - 1] === this.row[at] && col[kept - 1] === this.col[at]) {
        if (!isPattern) val[kept - 1] += this.val[at];
        continue;
      }
      row[kept] = this.row[at];
      col[kept] = this.col[at];
      val[kept++] = this.val[at];
      ptr[this.row[at] + 1]++;
    }
    accumulate(ptr);
    return { rows, columns, ptr, row: row.subarray(0, kept), col: col.subarray(0, kept), val: val.subarray(0, kept) };
  }

  /** `matrix` is what these entries became. */
  warnOfRepeats(matrix: SparseMatrix, { isPattern }: { isPattern: boolean }, warn: Warn): void {
    const repeats = this.count - matrix.val.length;
    if (repeats === 0) return;
    const outcome = isPattern ? 'each place is kept once' : 'their values are added up';
    const message = `${this.file} repeats the place of an earlier entry ${repeats === 1 ? 'once' : `${repeats} times`}; ${outcome}`;
    warn({ severity: 'warning', message });
  }
}

/** A counting sort, which keeps the order of equal keys. */
function sortedBy(keys: readonly number[], range: number, order: Int32Array): Int32Array {
  const starts = new Int32Array(range + 1);
  for (const key of keys) starts[key + 1]++;
  accumulate(starts);
  const sorted = new Int32Array(order.length);
  for (const at of order) sorted[starts[keys[at]]++] = at;
  return sorted;
}

function accumulate(counts: Int32Array): void {
  for (let at = 1; at < counts.length; at++) counts[at] += counts[at - 1];
}
