/** Sparse matrices in rows, some large enough for a target to cut their rows or to sort their entries. */
import type { Choices } from '../choices.js';
import { type Flavour, LONG_ROW } from '../data.js';
import { type Domain, declareDomain, restrict } from './domains.js';
import type { Draft } from './draft.js';
import { guarded, type Index } from './indices.js';
import type { Scope } from './reads.js';

/** A row has about this many entries. */
const USUAL_LENGTH = 2.2;

export class SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  /** What the table of columns holds. The rows may need more. */
  private readonly capacity: number;

  constructor(
    private readonly choices: Choices,
    private readonly draft: Draft,
  ) {
    const isLarge = choices.chance('large', 0.4);
    this.rows = isLarge ? choices.int('many rows', 350, 600) : choices.int('rows', 1, 70);
    this.columns = isLarge ? choices.int('many columns', 250, 400) : choices.int('columns', 1, 70);
    this.capacity = Math.ceil(USUAL_LENGTH * this.rows) + LONG_ROW * choices.pick('room', [4, 4, 4, 0]);
  }

  /** The entries of a row: the domain, and the column of each. */
  row(row: Index): { domain: Domain; column: Index } {
    const { choices, draft, capacity } = this;
    const offsets = this.table('offsets', this.rows + 1);
    const start = `${offsets}(${row.text})`;
    const count = choices.chance('overlapping', 0.2)
      ? `${this.table('lengths', this.rows)}(${row.text})`
      : `${offsets}(${row.text} + 1) - ${start}`;
    const name = draft.newName('r');
    draft.lines.push(`RDom ${name}(${start}, ${count});`);
    const anywhere = (text: string): Index => ({ text, min: -Infinity, max: Infinity, isOpen: false });
    const entry = guarded(choices.part('entry'), anywhere(`${name}.x`), capacity, true);
    const stored = `${this.table(choices.pick('spread', ['varied', 'extreme', 'whole']), capacity)}(${entry.text})`;
    const column = guarded(choices.part('column'), anywhere(stored), this.columns, true);
    const vars = [{ ...entry, text: `(${entry.text})` }];
    return {
      domain: { name, vars, isDynamic: true, reads: new Map() },
      column: { ...column, text: `(${column.text})` },
    };
  }

  /** All the entries, row by row. The outer RDom's conditions are written in `scopeAt` its RVar. */
  entries(scopeAt: (row: Index) => Scope): { domain: Domain; row: Index; column: Index } {
    const outer = declareDomain(this.draft, [[0, this.rows]]);
    const [row] = outer.vars;
    const scope = scopeAt(row);
    restrict(this.choices.part('outer where'), scope, outer, 4);
    const { domain, column } = this.row(row);
    return { domain: { ...domain, vars: [...domain.vars, row], outer: outer.name, reads: scope.reads }, row, column };
  }

  private table(flavour: Flavour, extent: number): string {
    const sample = ['i32', [extent], flavour, this.choices.int('seed', 0, 99)] as const;
    const input = {
      name: this.draft.newName('a'),
      type: 'i32',
      extents: [extent],
      isTotal: false,
      input: { sample },
    } as const;
    this.draft.declareInput(input);
    return input.name;
  }
}
