/** Writes the definitions of one Func, and records their loops and reads. */
import type { ScalarType } from '../../../src/index.js';
import { isFloat } from '../../../src/support/scalar-type.js';
import type { Choices } from '../choices.js';
import { type Domain, type Range, someDomain } from './domains.js';
import type { Draft, Func, Source } from './draft.js';
import { applied, converted, expression, isNumber } from './expressions.js';
import { constant, extentOf, type Index, listOf, pureVars } from './indices.js';
import type { Scope } from './reads.js';

export interface FuncOptions {
  /** How likely it is that it can be read beyond its extents. */
  readonly totalShare?: number;
  /** It is no Func of tuples. */
  readonly isSingle?: boolean;
}

/** Callers write one value. For a Func of tuples that is its first part, and the writer adds the others. */
export class FuncWriter {
  readonly func: Func;
  readonly vars: readonly Index[];
  /** Its values so far are whole, so a float sum on top of them is exact. */
  isWhole = false;
  /** The State of which its pure definition is a copy, and whose extents so bound it. */
  copies: Source | undefined;

  constructor(
    readonly draft: Draft,
    choices: Choices,
    readonly primary: Source,
    readonly type: ScalarType,
    readonly extents: readonly number[],
    { totalShare = 0.5, isSingle = false }: FuncOptions = {},
  ) {
    const isTotal = choices.chance('total', totalShare);
    const isTuple = !isSingle && draft.draws(choices, 'tuple', 0.06);
    const others = isTuple ? choices.list('parts', 1, 2) : [];
    const types = isTuple
      ? [type, ...others.map((own) => (own.chance('retyped', 0.6) ? draft.pickType(own) : type))]
      : undefined;
    this.func = { name: draft.newName('f'), type, types, extents, isTotal, definitions: [], choices };
    this.vars = pureVars(extents);
  }

  /** For one definition. */
  newScope(aligned: readonly Index[], coordinates: readonly Index[] = this.vars): Scope {
    const { draft, primary, func } = this;
    return { draft, primary, aligned, coordinates, isTotal: func.isTotal, reads: new Map(), repeats: 1 };
  }

  /** For a definition that has these coordinates and no others. */
  scopeAt(coordinates: readonly Index[]): Scope {
    return this.newScope(
      this.primary.extents.map((_, dim) => coordinates[dim] ?? constant(0)),
      coordinates,
    );
  }

  /** An RDom for a definition whose pure Vars are `pure`. */
  domain(choices: Choices, ranges: readonly Range[], pure = this.vars): Domain {
    return someDomain(choices.part('domain'), this.scopeAt(pure), ranges);
  }

  at(indices: readonly Index[], part = 0): string {
    return `${this.func.name}(${listOf(indices)})${this.func.types ? `[${part}]` : ''}`;
  }

  define({ reads }: Scope, value: string): void {
    const scope = { ...this.scopeAt(this.vars), reads };
    const values = this.withParts(value, (choices, type) =>
      expression(choices, scope, type, choices.int('depth', 0, 1)),
    );
    this.draft.lines.push(`Func ${this.func.name}(${listOf(this.vars)}) = ${values};`);
    const readsApart = this.draft.hasFloatSums && /\barg(min|max)\(/.test(value);
    this.func.definitions.push({ loops: this.vars.map((index) => loopOver(index, false)), reads, readsApart });
  }

  update(scope: Scope, domain: Domain, indices: readonly Index[], value: string, isOrdered: boolean): void {
    const { reads } = scope;
    const { name, types } = this.func;
    const namesDomain = (text: string): boolean => new RegExp(`\\b${domain.name}[.[]`).test(text);
    const isSkipped = domain.isDynamic && !namesDomain(`${listOf(indices)} ${value}`);
    const first = isSkipped ? `select(${domain.name}.x != 1, ${value}, ${this.at(indices)})` : value;
    const values = this.withParts(first, (choices, type, part) =>
      this.updatedPart(choices, scope, indices, type, part),
    );
    const statement = `${name}(${listOf(indices)}) = ${values};`;
    this.draft.lines.push(statement);
    // An update that happens to name no RVar has no RDom, and so no `where` either.
    const hasDomain = domain.vars.length > 0 && namesDomain(statement);
    for (const read of reads.keys())
      if (!hasDomain && !new RegExp(`\\b${read}[(_]`).test(statement)) reads.delete(read);
    for (const [read, count] of domain.reads) reads.set(read, (reads.get(read) ?? 0) + count);
    const loops = [
      ...(hasDomain && !domain.isDynamic ? domain.vars : []).map((index) => loopOver(index, isOrdered || !!types)),
      ...this.vars.filter((index) => indices.includes(index)).map((index) => loopOver(index, false)),
    ];
    this.func.definitions.push({ loops, reads });
  }

  private withParts(first: string, write: (choices: Choices, type: ScalarType, part: number) => string): string {
    const { types, choices, definitions } = this.func;
    if (!types) return first;
    const own = choices.part(`tuple ${definitions.length}`);
    return `{${types.map((type, part) => (part === 0 ? first : write(own.part(`part ${part}`), type, part))).join(', ')}}`;
  }

  private updatedPart(
    choices: Choices,
    scope: Scope,
    indices: readonly Index[],
    type: ScalarType,
    part: number,
  ): string {
    const { types = [], extents } = this.func;
    const kind = choices.weighted('reads', { itself: 3, nothing: 1, another: 3, elsewhere: 1.5 });
    const fresh = expression(choices.part('value'), scope, type, 0);
    if (kind === 'nothing') return fresh;
    const from = kind === 'itself' ? part : choices.int('from', 0, types.length - 1);
    const moved = (index: Index, dim: number): Index =>
      kind === 'elsewhere' && !this.vars.includes(index)
        ? { ...index, text: `(${index.text} + 1) % ${extents[dim]}` }
        : index;
    const earlier = converted(this.at(indices.map(moved), from), types[from], type);
    // A float sum could be regrouped.
    const operators = isFloat(type) ? ['max', 'min'] : ['^', 'max', ...(isNumber(type) ? ['+', '-'] : [])];
    return applied(choices.pick('operator', operators), earlier, fresh);
  }
}

const loopOver = (index: Index, isOrdered: boolean) => ({ name: index.text, extent: extentOf(index), isOrdered });
