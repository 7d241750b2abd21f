/** The program so far: its Inputs, Funcs, RDoms and Outputs, and the ways to read them. */

import { type BoundaryMode, call, type Expr, type RVar } from '../../ir/expr.js';
import type { ArrayDeclaration, Param } from '../../ir/pipeline.js';
import { visit } from '../../ir/traverse.js';
import { refuse } from '../../support/diagnostic.js';
import { elementCount } from '../../support/nd-array.js';
import type { Span } from '../../support/span.js';
import { didYouMean } from '../../support/suggest.js';
import { helpForName } from '../foreign.js';
import { LIMITS } from '../limits.js';
import { giveUp, type Problems, plural } from '../problems.js';
import type { Name, Statement } from '../syntax/tree.js';
import { Arithmetic } from '../values/arithmetic.js';
import { integer } from '../values/literal.js';
import { Nodes } from '../values/nodes.js';
import { type Boundary, type Domain, type FuncDraft, type Readable, rankOf, Scope } from './scope.js';
import type { Shapes } from './shapes.js';

const IMPLICIT_INPUTS = ['in', 'input'];
const IMPLICIT_EXTENT = 512;

export const stemOf = (name: string): string => name.split('[')[0];

export class Program {
  readonly globals = new Scope();
  readonly nodes = new Nodes();
  readonly math: Arithmetic;
  readonly inputs = new Map<string, ArrayDeclaration>();
  readonly params: Param[] = [];
  /** In the order of their last definitions, which puts producers first: a Func cannot change once it is read. */
  readonly funcs = new Map<string, FuncDraft>();
  readonly outputs = new Map<string, ArrayDeclaration>();
  /** Indexed Funcs whose definitions had errors, or the stem of them all. */
  readonly failedFuncs = new Set<string>();
  /** Of all the Funcs. */
  updateCount = 0;
  private readonly domains = new Map<string, Domain>();
  private readonly rvarCounts = new Map<string, number>();
  private readonly declaresInputs: boolean;

  constructor(
    /** Every statement of the source, those in blocks included. */
    readonly statements: readonly Statement[],
    readonly shapes: Shapes,
    readonly problems: Problems,
  ) {
    this.math = new Arithmetic(this.nodes, problems);
    this.declaresInputs = statements.some((statement) => statement.kind === 'input');
  }

  isImplicitInput(name: string): boolean {
    return !this.declaresInputs && IMPLICIT_INPUTS.includes(name) && !this.globals.find(name);
  }

  isInput(name: string): boolean {
    return this.inputs.has(name) || this.isImplicitInput(name);
  }

  /** An implicit input takes its rank from its first use. */
  array({ name, span }: Name, rank?: number): Readable {
    const known = this.funcs.get(name) ?? this.inputs.get(name);
    if (known) return known;
    if (this.isImplicitInput(name)) return this.declareImplicitInput({ name, span }, rank);
    const stem = stemOf(name);
    if (this.failedFuncs.has(name) || this.failedFuncs.has(stem)) giveUp();
    const family = [...this.funcs.keys()].filter((other) => stemOf(other) === stem);
    const members = family.length > 6 ? [...family.slice(0, 3), '…', ...family.slice(-2)] : family;
    const help =
      members.length > 0
        ? `so far there ${members.length > 1 ? 'are' : 'is'} ${members.join(', ')}`
        : `define it first: \`${name}(x, y) = …;\``;
    return refuse(`\`${name}\` is not defined yet`, { span, help });
  }

  addInput(input: ArrayDeclaration): void {
    checkExtents(input);
    this.inputs.set(input.name, input);
  }

  read(array: Readable, indices: readonly Expr[], span: Span): Expr {
    checkRank(array, indices.length, span);
    let args = indices;
    if (!('vars' in array)) {
      if (!this.declaresInputs)
        args = indices.map((index, dim) => this.confine(index, 'repeat_edge', array.extents[dim]));
    } else if (array.boundary) {
      const { boundary } = array;
      args = indices.map((index, dim) =>
        this.nodes.readsData(index) ? this.equivalentIndex(index, boundary, dim) : index,
      );
    }
    return this.nodes.intern(call(array.name, array.type, args, span));
  }

  /** Notes that these expressions of `reader` read their Funcs, which can then no longer change. */
  markReads(reader: string, exprs: readonly Expr[]): void {
    visit(exprs, (expr) => {
      // An Expr costs its whole size at each use, here and in every later pass.
      this.nodes.spend(expr.span);
      const func = expr.kind === 'call' && expr.name !== reader ? this.funcs.get(expr.name) : undefined;
      if (func) func.readAt ??= expr.span;
    });
  }

  confine(index: Expr, mode: BoundaryMode, extent: number): Expr {
    return this.nodes.intern({ kind: 'boundary', type: 'i32', mode, extent, args: [index], span: index.span });
  }

  /** A copy of an RVar under a name that nothing else has. */
  freshRVar({ name, min, extent }: RVar): RVar {
    const count = (this.rvarCounts.get(name) ?? 0) + 1;
    this.rvarCounts.set(name, count);
    return { name: count === 1 ? name : `${name}#${count}`, min, extent };
  }

  addDomain(domain: Domain): void {
    for (const { name } of domain.vars) this.domains.set(name, domain);
  }

  /** The RDom that a variable belongs to; a Var has none. */
  domainOf(variable: string): Domain | undefined {
    return this.domains.get(variable);
  }

  /** Why a name means nothing here, and what to do about it. */
  explainUnknown({ name, span }: Name, candidates: Iterable<string>): string | undefined {
    const declaration = this.statements.find((statement) => 'name' in statement && statement.name === name);
    if (!declaration && this.declaresInputs && IMPLICIT_INPUTS.includes(name)) {
      return `declare it: \`${name}\` is implied only in a program with no \`Input\``;
    }
    if (!declaration) return helpForName(name) ?? didYouMean(name, candidates);
    const { line, column } = declaration.span;
    if (line > span.line || (line === span.line && column > span.column)) {
      return `it is declared later, on line ${line}; a name is declared before its use`;
    }
    return `the \`${name}\` of line ${line} belongs to another block`;
  }

  /** A bounded index that reads the same value, so that a boundary Func may be read wherever the data point. */
  private equivalentIndex(index: Expr, { mode, extents }: Boundary, dim: number): Expr {
    if (mode) return this.confine(index, mode, extents[dim]);
    const { span } = index;
    const capped = this.math.binary('min', index, integer(extents[dim], span), span);
    return this.math.typed(this.math.binary('max', capped, integer(-1, span), span));
  }

  private declareImplicitInput({ name, span }: Name, rank: number | undefined): ArrayDeclaration {
    const shape = this.shapes.shapeOf(name);
    const dimensions = rank ?? shape?.length ?? 2;
    const extents = shape?.toReversed() ?? Array.from({ length: dimensions }, () => IMPLICIT_EXTENT);
    const input = { name, type: 'f32', extents, span } as const;
    const succeeded = this.problems.attempt(() => {
      checkInputRank(input, dimensions);
      this.shapes.checkShape(input, ['W', 'H', 'C', 'N', 'D4', 'D5'].slice(0, dimensions));
      this.addInput(input);
    });
    this.globals.bind(name, { what: 'an Input', span, meaning: succeeded ? { kind: 'array', name } : undefined });
    return succeeded ? input : giveUp();
  }
}

export function checkInputRank({ name, span }: Name, rank: number): void {
  if (rank >= 1 && rank <= LIMITS.dimensions) return;
  refuse(`an Input has 1 to ${LIMITS.dimensions} dimensions, but \`${name}\` has ${rank}`, {
    span,
    help: rank === 0 ? 'use a Param for a scalar' : 'merge two dimensions into one',
  });
}

export function checkRank(array: Readable, given: number, span: Span): void {
  const rank = rankOf(array);
  if (rank === given) return;
  refuse(`\`${array.name}\` has ${plural(rank, 'dimension')}, but is given ${given}`, {
    span,
    notes: [{ message: 'it is declared here', span: array.span }],
    help: `give it ${plural(rank, 'argument')}`,
  });
}

export function checkExtents({ name, extents, span }: ArrayDeclaration): void {
  const size = extents.join(' x ');
  if (extents.some((extent) => !Number.isInteger(extent) || extent < 1)) {
    refuse(`\`${name}\` would be ${size}, but each extent must be at least 1`, {
      span,
      help: 'check the consts that it depends on, and the sizes of the inputs',
    });
  }
  if (elementCount(extents) > LIMITS.arrayElements || extents.includes(LIMITS.arrayElements)) {
    refuse(`\`${name}\` would be ${size}; the limit is 2^31 elements`, { span, help: 'work on a part at a time' });
  }
}
