/** Expressions as vector operations. Each is computed once, in the outermost loop where it can be. */

import { writtenName } from '../../../ir/directives.js';
import { isDynamic, MAX_TRIPS } from '../../../ir/domain.js';
import { type Call, type Expr, isOp, type Operation, type Reduce, type RVar } from '../../../ir/expr.js';
import { linearForm } from '../../../ir/linear.js';
import { identityOf } from '../../../ir/reduce-identity.js';
import { callsIn, countUses, freeVariables, readersOf, readsData, reductionsIn } from '../../../ir/traverse.js';
import { COST, spend } from '../../../ir/work-limit.js';
import { type AluOp, type ElementType, OPERATIONS, type RegisterFile } from '../../../isa/amc/instructions.js';
import { sourceType } from '../../../isa/amc/operands.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { invariant, present } from '../../../support/invariant.js';
import type { Span } from '../../../support/span.js';
import { type Counted, inLockStep } from '../dynamic/lock-step.js';
import { USUAL_TRIPS } from '../dynamic/trips.js';
import type { Arrays, Use } from '../memory/arrays.js';
import { reads } from '../sizes.js';
import { addressOf, ELEMENT, isVector, type Run, runsAmong, wrapped } from './addresses.js';
import { Scope } from './scope.js';
import type { Access, Carried, Compute, Operand, Value } from './vector-ir.js';

/** The variable that holds the lane's number. */
export const LANE = '.lane';

export interface Surroundings {
  readonly arrays: Arrays;
  readonly exprs: Simplifier;
  readonly paramAddresses: ReadonlyMap<string, number>;
}

interface Instruction extends Pick<Compute, 'op' | 'type' | 'from' | 'span'> {
  readonly sources: readonly Operand[];
}

/** What a loop carries, as it is before a trip. */
interface Start {
  readonly operand: Operand;
  readonly like: Expr;
}

type Fill = (scope: Scope, current: readonly Operand[]) => readonly Value[];
type Body = (scope: Scope, current: readonly Start[]) => readonly Value[];

/** A vector gives one element a cycle, and this many running maxima keep an integer pipeline full. */
const MAXIMUM_CHAINS = 3;

const hasOneValue = ({ extent, isDynamic }: RVar): boolean => extent === 1 && !isDynamic;
const immediate = (value: number): Operand => ({ kind: 'immediate', value });
const operandOf = (value: Value): Operand => ({ kind: 'value', value });
const typeOf = ({ type }: Pick<Expr, 'type'>): ElementType => type as ElementType;

export class Emitter {
  readonly root = new Scope();
  /** The scope of the stores, which a read of their array cannot leave. */
  storing = this.root;
  private serial = 0;
  private readonly uses: ReadonlyMap<Expr, number>;
  private readonly selfReaders: ReadonlySet<Expr>;
  private readonly reductions: readonly Reduce[];
  private readonly runs: ReadonlyMap<Expr, Run>;

  constructor(
    roots: readonly Expr[],
    private readonly target: { readonly array: string; readonly isOrdered: boolean },
    private readonly length: number,
    private readonly around: Surroundings,
  ) {
    this.uses = countUses(roots);
    this.selfReaders = readersOf(target.array, roots);
    this.reductions = reductionsIn(roots);
    const scalars = callsIn(roots).filter(
      (read) => !isVector(read) && !this.selfReaders.has(read) && !read.args.some(readsData),
    );
    this.runs = runsAmong(scalars, around.arrays, around.exprs);
  }

  /** Writes loops over `vars`, innermost first. `fill` gives the next values of those that start as `initial`. */
  loops(outer: Scope, vars: readonly Counted[], span: Span, initial: readonly Start[], fill: Fill): readonly Value[] {
    const counter = vars.at(-1);
    if (!counter)
      return fill(
        outer,
        initial.map(({ operand }) => operand),
      );
    const body: Body = (scope, current) => this.loops(scope, vars.slice(0, -1), span, current, fill);
    if (hasOneValue(counter)) {
      const scope = new Scope(outer, counter);
      const results = body(scope, initial);
      outer.nodes.push(...scope.nodes);
      return results;
    }
    const { count, extent } = counter;
    const trips = count && this.tripsOf(count, extent, outer);
    const loop: Body = (scope, current) => this.loop(scope, counter, trips, span, current, body);
    if (!trips || !isVector(count)) return loop(outer, initial);

    // Where no element takes a trip, the gathers that are hoisted out of the loop are skipped too.
    const skip = this.compute(outer, 'scalar', { op: 'le', type: 'i32', sources: [trips, immediate(0)], span });
    const scope = outer.guarded();
    const carried = this.carry(scope, initial, loop);
    outer.nodes.push({
      kind: 'loop',
      name: writtenName(counter.name),
      count: 1,
      skip,
      carried,
      body: scope.nodes,
      span,
    });
    return carried.map(({ value }) => value);
  }

  private carry(scope: Scope, initial: readonly Start[], body: Body): Carried[] {
    const values = initial.map(({ like }) => this.newValue(isVector(like) ? 'vector' : 'scalar', typeOf(like)));
    const next = body(
      scope,
      initial.map(({ like }, at) => ({ like, operand: operandOf(values[at]) })),
    );
    return values.map((value, at) => ({ value, initial: initial[at].operand, next: next[at] }));
  }

  /** `trips` are those of a dynamic loop. */
  private loop(
    outer: Scope,
    counter: RVar,
    trips: Operand | undefined,
    span: Span,
    initial: readonly Start[],
    body: Body,
  ): Value[] {
    const scope = new Scope(outer, counter);
    if (trips) scope.counterValue = this.newValue('scalar', 'i32');
    const carried = this.carry(scope, initial, body);
    const results = carried.map(({ value }) => value);
    const stepOf = (value: Value): Value => {
      const sources = [operandOf(value), immediate(1)];
      const next = this.compute(scope, 'scalar', { op: 'add', type: 'i32', sources, span });
      carried.push({ value, initial: immediate(counter.min), next });
      return next;
    };
    const step = scope.counterValue && stepOf(scope.counterValue);
    if (scope.twin?.counterValue) stepOf(scope.twin.counterValue);
    let test: Value | undefined;
    if (trips && step) {
      const isBelow = (within: Scope, trip: Operand): Value =>
        this.compute(within, 'scalar', { op: 'lt', type: 'i32', sources: [trip, trips], span });
      test = this.newValue('scalar', 'bool');
      carried.push({
        value: test,
        initial: operandOf(isBelow(outer, immediate(0))),
        next: isBelow(scope, operandOf(step)),
      });
    }
    const [name, count] = [writtenName(counter.name), test ? USUAL_TRIPS : counter.extent];
    outer.nodes.push({ kind: 'loop', name, count, test, carried, body: scope.nodes, span });
    return results;
  }

  /** The greatest element of `count`, in a scalar. Indices are safe only for trips within `extent`. */
  private tripsOf(count: Expr, extent: number, from: Scope): Operand {
    const { span } = count;
    const scope = this.hoistedScope(count, from);
    const combine = (op: AluOp, ...sources: Operand[]): Operand =>
      operandOf(this.compute(scope, 'scalar', { op, type: 'i32', sources, span }));
    const value = this.register(count, from);
    let most = operandOf(value);
    if (value.file !== 'scalar') {
      const chains: Operand[] = [];
      for (let element = 0; element < value.length; element++) {
        const own: Operand = { kind: 'value', value, element };
        const at = element % MAXIMUM_CHAINS;
        chains[at] = chains[at] ? combine('max', chains[at], own) : combine('mov', own);
      }
      most = chains.reduce((sofar, chain) => combine('max', sofar, chain));
    }
    return extent < MAX_TRIPS ? combine('min', most, immediate(extent)) : most;
  }

  store(scope: Scope, at: Use, value: Expr, condition: Expr | undefined): void {
    const { span } = at;
    const isWide = at.args.some(isVector) || (!!condition && isVector(condition));
    const stored = this.value(value, scope);
    const data = stored.kind === 'value' ? stored : { value: this.register(value, scope), element: undefined };
    const mask =
      condition &&
      (isWide
        ? this.compute(scope, 'mask', { op: 'mov', type: 'bool', sources: [this.value(condition, scope)], span })
        : this.register(condition, scope));
    const access = this.access(scope, at, isWide ? this.length : undefined);
    scope.nodes.push({ ...access, kind: 'store', data: data.value, element: data.element, mask });
  }

  value(expr: Expr, from: Scope): Operand {
    if (expr.kind === 'const') return immediate(expr.value);
    const scope = this.hoistedScope(expr, from);
    const operand = scope.known.get(expr) ?? this.evaluate(expr, scope);
    scope.known.set(expr, operand);
    return operand;
  }

  /** A plain loop, since every level of a deep expression has this on the stack. */
  private values(exprs: readonly Expr[], from: Scope): Operand[] {
    const operands: Operand[] = [];
    for (let at = 0; at < exprs.length; at++) operands.push(this.value(exprs[at], from));
    return operands;
  }

  private hoistedScope(expr: Expr, from: Scope): Scope {
    return from.hoistedScope(expr, this.readsTarget(expr) ? this.storing : undefined);
  }

  /** Addresses and masks are made here, so they are not among the nodes that were surveyed. */
  private readsTarget(expr: Expr): boolean {
    return this.selfReaders.has(expr) || (!this.uses.has(expr) && expr.args.some((arg) => this.readsTarget(arg)));
  }

  /** A whole register that holds `expr`. */
  private register(expr: Expr, from: Scope): Value {
    const operand = this.value(expr, from);
    if (operand.kind === 'value' && operand.element === undefined) return operand.value;
    const scope = this.hoistedScope(expr, from);
    const held = scope.known.get(expr);
    if (held?.kind === 'value' && held.element === undefined) return held.value;
    const value = this.compute(scope, 'scalar', { op: 'mov', type: typeOf(expr), sources: [operand], span: expr.span });
    scope.known.set(expr, operandOf(value));
    return value;
  }

  private evaluate(expr: Expr, scope: Scope): Operand {
    spend(COST.keptNode);
    const { span } = expr;
    const file = isVector(expr) ? 'vector' : 'scalar';
    const ramp = file === 'vector' && expr.type === 'i32' ? this.asRamp(expr, scope) : undefined;
    if (ramp) return operandOf(this.compute(scope, file, ramp));
    switch (expr.kind) {
      case 'var':
        if (expr.name === LANE)
          return operandOf(this.compute(scope, file, { op: 'lane', type: 'i32', sources: [], span }));
        invariant(scope.counter?.name === expr.name, `${expr.name} is in scope`);
        if (hasOneValue(scope.counter)) return immediate(scope.counter.min);
        scope.counterValue ??= this.newValue('scalar', 'i32');
        return operandOf(scope.counterValue);
      case 'param': {
        const type = typeOf(expr);
        const data = this.newValue(file, type);
        const offset = present(this.around.paramAddresses.get(expr.name), expr.name);
        scope.nodes.push({ kind: 'load', type, data, offset, stride: 0, advance: 0, isOrdered: false, span });
        return operandOf(data);
      }
      case 'call':
        return this.load(expr, scope);
      case 'reduce':
        return this.reduce(expr, scope);
      default:
        invariant(expr.kind === 'op', 'boundaries are lowered');
        return operandOf(this.compute(scope, file, this.instructionFor(expr, scope)));
    }
  }

  private asRamp(expr: Expr, scope: Scope): Instruction | undefined {
    const { offset, terms } = linearForm(expr);
    const [along, other] = terms.filter(({ atom }) => isVector(atom));
    if (other || along?.atom.kind !== 'var' || along.atom.name !== ELEMENT) return undefined;
    const rest = terms.filter((term) => term !== along).map(wrapped);
    const start = this.value(this.around.exprs.sum(rest, offset | 0, expr.span), scope);
    return { op: 'ramp', type: 'i32', sources: [start, immediate(along.factor | 0)], span: expr.span };
  }

  private instructionFor(expr: Operation, scope: Scope): Instruction {
    const { op, args, span } = expr;
    const at = op === 'add' || op === 'sub' ? args.findLastIndex((arg) => this.isFusible(arg, expr, scope)) : -1;
    if (at >= 0) {
      const sources = this.values([...args[at].args, args[1 - at]], scope);
      const subtracting = at === 0 ? 'msub' : 'nmsub';
      return { op: op === 'add' ? 'madd' : subtracting, type: typeOf(expr), sources, span };
    }
    invariant(op in OPERATIONS, `${op} is expanded`);
    const converts = op === 'cast' || op === 'reinterpret';
    const type = typeOf(converts || op === 'select' || op === 'join' ? expr : args[0]);
    const sources = this.values(args, scope);
    return { op: op as AluOp, type, ...(op === 'cast' && { from: typeOf(args[0]) }), sources, span };
  }

  /** A product that only `user` needs, and that would be no cheaper outside the loop or as a scalar. */
  private isFusible(product: Expr, user: Expr, scope: Scope): boolean {
    if (!isOp(product, 'mul') || (this.uses.get(product) ?? 1) > 1) return false;
    return (
      isVector(product) === isVector(user) && this.hoistedScope(product, scope) === scope && !scope.known.has(product)
    );
  }

  private load(read: Call, scope: Scope): Operand {
    const run = this.runs.get(read);
    const length = run?.reads.length ?? (isVector(read) ? this.length : undefined);
    const data = this.newValue(length ? 'vector' : 'scalar', typeOf(read), length);
    const access = this.access(scope, run?.reads[0] ?? read, length);
    scope.nodes.push({ ...access, kind: 'load', data, stride: run?.stride ?? access.stride });
    if (!run) return operandOf(data);
    for (const [element, member] of run.reads.entries())
      scope.known.set(member, { kind: 'value', value: data, element });
    return { kind: 'value', value: data, element: run.reads.indexOf(read) };
  }

  private access(scope: Scope, at: Use, length: number | undefined): Omit<Access, 'kind' | 'data'> {
    const { arrays, exprs } = this.around;
    let loop = scope;
    while (loop.counter && hasOneValue(loop.counter) && loop.parent) loop = loop.parent;
    const isInvariant = (expr: Expr): boolean => this.hoistedScope(expr, scope).isOutside(loop);
    const { base, index, ...steps } = addressOf(at, arrays, exprs, loop.counter && { ...loop.counter, isInvariant });
    return {
      ...steps,
      type: typeOf(at),
      length,
      base: base && this.register(base, scope),
      index: index && this.register(index, scope),
      isOrdered: this.target.isOrdered && at.name === this.target.array,
      span: at.span,
    };
  }

  /** The unrolled copies of a reduction share its loops. */
  private reduce(reduce: Reduce, scope: Scope): Operand {
    const signatureOf = (other: Reduce): string =>
      `${other.vars[0].name} ${[...freeVariables(other)].sort()} ${reductionsIn(other.args).length} ${this.selfReaders.has(other)}`;
    spend(this.reductions.length);
    const signature = signatureOf(reduce);
    const copies = this.reductions.filter(
      (other) =>
        other.vars[0].name === reduce.vars[0].name && !scope.known.has(other) && signatureOf(other) === signature,
    );
    const initial = copies.map((like) => ({ like, operand: immediate(identityOf(like.op, like.type)) }));
    const conditions = copies.map(({ args }) => args.slice(1));
    const { loops, masks } = inLockStep(reduce.vars, conditions, this.around.exprs);
    const totals = this.loops(scope, loops, reduce.span, initial, (inner, current) =>
      copies.map((copy, at) => this.accumulate(copy, masks[at], current[at], inner)),
    );
    for (const [at, copy] of copies.entries()) scope.known.set(copy, operandOf(totals[at]));
    return operandOf(totals[copies.indexOf(reduce)]);
  }

  private accumulate(reduce: Reduce, where: readonly Expr[], total: Operand, scope: Scope): Value {
    const { op, args, span } = reduce;
    const [term] = args;
    const [file, type] = [isVector(reduce) ? 'vector' : 'scalar', typeOf(reduce)] as const;
    const isFused = op === 'add' && this.isFusible(term, reduce, scope);
    const operands = this.values(isFused ? term.args : [term], scope);
    const next = this.compute(scope, file, { op: isFused ? 'madd' : op, type, sources: [...operands, total], span });
    if (where.length === 0) return next;
    const holds = this.maskOf(reduce, where, scope);
    return this.compute(scope, file, { op: 'select', type, sources: [holds, operandOf(next), total], span });
  }

  /** Addresses need a block's counter long before its masks do. With one register for both, no trips could overlap. */
  private maskOf(reduce: Reduce, where: readonly Expr[], scope: Scope): Operand {
    const [innermost] = reduce.vars;
    const mask = this.around.exprs.chain('and', where);
    const isBlock = isDynamic(reduce) && !innermost.isDynamic && !hasOneValue(innermost);
    if (!isBlock || callsIn([mask]).some((read) => reads(read, innermost))) return this.value(mask, scope);
    scope.twin ??= new Scope(scope.parent, scope.counter, scope.nodes);
    return this.value(mask, scope.twin);
  }

  /** An instruction has room for one immediate; any others go to scalars. */
  private compute(scope: Scope, file: RegisterFile, instruction: Instruction): Value {
    const { op, type, span } = instruction;
    const last = instruction.sources.findLastIndex(({ kind }) => kind === 'immediate');
    const sources = instruction.sources.map((source, at) => {
      if (source.kind === 'value' || at === last) return source;
      return operandOf(
        this.register(this.around.exprs.constant(sourceType(instruction, at), source.value, span), scope),
      );
    });
    const result = this.newValue(file, resultTypeOf(op, type));
    scope.nodes.push({ ...instruction, kind: 'compute', sources, result });
    return result;
  }

  private newValue(file: RegisterFile, type: ElementType, length = this.length): Value {
    return { id: this.serial++, file, type, length: file === 'scalar' ? 1 : length };
  }
}

const UNSIGNED: Partial<Record<ElementType, ElementType>> = { i8: 'u8', i16: 'u16', i32: 'u32' };

function resultTypeOf(op: AluOp, type: ElementType): ElementType {
  if (op === 'eq' || op === 'ne' || op === 'lt' || op === 'le') return 'bool';
  if (op === 'high' || op === 'low') return 'i32';
  return (op === 'abs' && UNSIGNED[type]) || type;
}
