/** The program so far: its Inputs, Funcs, RDoms and Outputs, and the ways to read them. */

import { type BoundaryMode, call, type Expr, type RVar } from '../../ir/expr.js';
import { type ArrayDeclaration, type Iteration, type Param, type Update, updateExprs } from '../../ir/pipeline.js';
import { visit } from '../../ir/traverse.js';
import { refuse } from '../../support/diagnostic.js';
import { elementCount } from '../../support/nd-array.js';
import type { Span } from '../../support/span.js';
import { didYouMean } from '../../support/suggest.js';
import { helpForName } from '../foreign.js';
import { exceeded, LIMITS } from '../limits.js';
import { giveUp, type Problems, plural } from '../problems.js';
import type { Name, Statement } from '../syntax/tree.js';
import { Arithmetic } from '../values/arithmetic.js';
import { integer } from '../values/literal.js';
import { Nodes } from '../values/nodes.js';
import {
  type Block,
  type Boundary,
  type Definition,
  type Domain,
  type FuncDraft,
  type Readable,
  rankOf,
  Scope,
  type StateDraft,
  type TupleDraft,
} from './scope.js';
import type { Shapes } from './shapes.js';
import type { TypeNames } from './type-names.js';

const IMPLICIT_INPUTS = ['in', 'input'];
const IMPLICIT_EXTENT = 512;

export const stemOf = (name: string): string => name.split('[')[0];

export class Program {
  /** The Funcs and States of `iterate` blocks. A schedule may name them anywhere. */
  readonly locals = new Scope();
  readonly globals = new Scope(this.locals);
  readonly nodes = new Nodes();
  readonly math: Arithmetic;
  readonly inputs = new Map<string, ArrayDeclaration>();
  readonly params: Param[] = [];
  /** In the order of their last definitions, which puts producers first: a Func cannot change once it is read. */
  readonly funcs = new Map<string, FuncDraft>();
  readonly tuples = new Map<string, TupleDraft>();
  readonly states = new Map<string, StateDraft>();
  readonly iterations: Iteration[] = [];
  /** The innermost `iterate` block that is open. */
  block?: Block;
  /** Funcs that hold the terms of an `argmin` or an `argmax`. */
  readonly termFuncs = new Set<string>();
  readonly outputs = new Map<string, ArrayDeclaration>();
  /** Indexed Funcs whose definitions had errors, or the stem of them all. */
  readonly failedFuncs = new Set<string>();
  /** Of all the Funcs. */
  updateCount = 0;
  private readonly domains = new Map<string, Domain>();
  private readonly nameCounts = new Map<string, number>();
  private readonly declaresInputs: boolean;

  constructor(
    /** Every statement of the source, those in blocks included. */
    readonly statements: readonly Statement[],
    readonly shapes: Shapes,
    readonly problems: Problems,
    readonly types: TypeNames,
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
    const local = this.funcs.get(name) ?? this.states.get(name);
    if (local?.block && !local.block.isOpen) refuseLocal({ name, span }, local.block);
    const known = local ?? this.inputs.get(name);
    if (known) return known;
    if (this.tuples.has(name)) {
      refuse(`\`${name}\` is a Func of tuples, and this takes a Func of single values`, {
        span,
        help: `give one part a Func of its own: \`Func first(x) = ${name}(x)[0];\``,
      });
    }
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
    if ('source' in array) return this.nodes.intern(call(array.source, array.type, indices, span));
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

  addFunc({ name, span }: Name, definition: Definition): FuncDraft {
    if (this.funcs.size >= LIMITS.funcs) throw exceeded('funcs', span);
    const func = { name, span, type: definition.value.type, updates: [], block: this.block, ...definition };
    this.markReads(name, [func.value]);
    this.funcs.set(name, func);
    return func;
  }

  addUpdate(func: FuncDraft, update: Update): void {
    this.markReads(func.name, updateExprs(update));
    func.updates.push(update);
    this.funcs.delete(func.name);
    this.funcs.set(func.name, func);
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

  /** The name itself the first time, and then with a number. */
  freshName(name: string): string {
    const count = (this.nameCounts.get(name) ?? 0) + 1;
    this.nameCounts.set(name, count);
    return count === 1 ? name : `${name}#${count}`;
  }

  /** A copy of an RVar under a name that nothing else has. */
  freshRVar(rvar: RVar): RVar {
    return { ...rvar, name: this.freshName(rvar.name) };
  }

  /** `index`, brought into one side of a boundary's box. */
  confineTo(index: Expr, mode: BoundaryMode, { min, extent }: Boundary['box'][number]): Expr {
    if (min === 0) return this.confine(index, mode, extent);
    const { nodes } = this;
    const { span } = index;
    const start = nodes.constant('i32', min, span);
    const inside = this.confine(nodes.operation('sub', 'i32', [index, start], span), mode, extent);
    return nodes.operation('add', 'i32', [inside, start], span);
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
  private equivalentIndex(index: Expr, { mode, box }: Boundary, dim: number): Expr {
    const side = box[dim];
    if (!side) return index;
    if (mode) return this.confineTo(index, mode, side);
    const { span } = index;
    const capped = this.math.binary('min', index, integer(side.min + side.extent, span), span);
    return this.math.typed(this.math.binary('max', capped, integer(side.min - 1, span), span));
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

function refuseLocal({ name, span }: Name, block: Block): never {
  refuse(`\`${stemOf(name).replace(/\.\d+$/, '')}\` belongs to an \`iterate\` block that has ended`, {
    span,
    notes: [{ message: 'the block is here', span: block.span }],
    help: 'declare a State before the block, assign to it inside, and read that',
  });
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
