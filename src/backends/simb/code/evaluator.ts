/** Instruction selection for expressions. Index arithmetic stays symbolic until an instruction needs its value. */

import { boundOf, isDynamic } from '../../../ir/domain.js';
import type { Boundary, Call, Expr, Reduce, RVar } from '../../../ir/expr.js';
import { linearForm, type Term } from '../../../ir/linear.js';
import type { Store } from '../../../ir/loop.js';
import { identityOf } from '../../../ir/reduce-identity.js';
import { callsIn, freeVariables, readsData, reductionsIn } from '../../../ir/traverse.js';
import { COST, spend } from '../../../ir/work-limit.js';
import { LANES } from '../../../isa/simb/instructions.js';
import { isAtom } from '../../../passes/exprs/simplify.js';
import { getOrInsert } from '../../../support/collections.js';
import { upTo } from '../../../support/integers.js';
import { present } from '../../../support/invariant.js';
import { LANE, ROUND } from '../nest/context.js';
import { isSameEverywhere } from '../nest/dynamic-loops.js';
import { FETCH } from '../nest/flatten.js';
import type { Tiling } from '../plan/grid.js';
import { Arithmetic, toWord } from './arithmetic.js';
import type { Builder, Value } from './builder.js';
import { Coordinates } from './coordinates.js';
import { Fetcher } from './fetch.js';
import { Indexing } from './indexing.js';
import { LaneLoader } from './lanes.js';
import { LockStep, type Meeting } from './lock-step.js';
import { Memory, type MemoryObject } from './memory.js';
import { addScaled, constantSum, plus, type Sum, scaled, sumOfValue } from './sum.js';

export interface Surroundings {
  readonly domain: Tiling;
  readonly objects: ReadonlyMap<string, MemoryObject>;
  /** VSM addresses. */
  readonly params: ReadonlyMap<string, number>;
  /** For each PE of a vault, the lanes that have a tile in any vault. */
  readonly busyLanes: readonly number[];
  /** Only a kernel with dynamic loops has one. */
  readonly meeting?: Meeting;
}

export class Evaluator {
  readonly indexing: Indexing;
  readonly memory: Memory;
  readonly arithmetic: Arithmetic;
  readonly variables = new Map<string, Sum>();
  private readonly coordinates: Coordinates;
  private readonly lanes: LaneLoader;
  private readonly fetcher: Fetcher;
  private readonly lockStep: LockStep | undefined;
  /** What was computed before the dynamic loops that are open, and stays the same in them. */
  private invariant: ReadonlyMap<Expr, Value> = new Map();
  /** 1 in the lanes that still need the trips of the innermost dynamic loop. */
  private active: Value | undefined;
  /** What is known while the variables keep their values. */
  private values = new Map<Expr, Value>();
  private readonly roundOf = (axis: number): Sum => this.variables.get(ROUND[axis]) ?? constantSum(0);

  constructor(
    private readonly builder: Builder,
    private readonly surroundings: Surroundings,
  ) {
    this.indexing = new Indexing(builder);
    this.memory = new Memory(builder, this.indexing);
    this.arithmetic = new Arithmetic(builder);
    this.coordinates = new Coordinates(builder, this.indexing, this.arithmetic, surroundings.domain);
    this.lanes = new LaneLoader(this.memory, this.indexing);
    const { meeting, busyLanes } = surroundings;
    this.lockStep = meeting && new LockStep(builder, this.indexing, this.memory, meeting);
    this.fetcher = new Fetcher(builder, this.indexing, this.memory, busyLanes, this.lockStep);
  }

  /** Begins a statement. */
  reset(): void {
    this.values = new Map(this.invariant);
  }

  /** Takes one of the statement's expressions as given. */
  assume(expr: Expr, value: Value): void {
    this.values.set(expr, value);
  }

  /** Runs `body` while `name` has a value. */
  bind(name: string, value: Sum, body: () => void): void {
    this.variables.set(name, value);
    body();
    this.variables.delete(name);
  }

  /** Emits a loop whose count is known only at run time. `roots` are what `body` evaluates. */
  dynamicLoop(
    { name, extent }: Pick<RVar, 'name' | 'extent'>,
    count: Expr,
    { roots, stores }: { readonly roots: readonly Expr[]; readonly stores: readonly Store[] },
    body: () => void,
  ): void {
    const { builder, invariant, active } = this;
    const lockStep = present(this.lockStep, 'a meeting of the vaults');
    this.fetchTogether([count]);
    const own = this.value(count);
    const outside = this.values;

    // What the loop does not change is loaded before it, for the lanes that enter it.
    const isConstant = (read: Call): boolean => stores.every((store) => store.name !== read.name);
    const hoisted = this.readyLoads(roots, invariant).filter((read) => callsIn([read]).every(isConstant));
    [this.values, this.active] = [new Map(outside), builder.compute('lt.i32', [builder.constant(0), own])];
    this.fetchTogether(hoisted);
    this.invariant = new Map([...invariant, [count, own], ...hoisted.map((read) => [read, this.value(read)] as const)]);

    const meets = !isSameEverywhere(count) && this.pendingLoads(roots, this.invariant).some(isFetch);
    builder.span = count.span;
    lockStep.loop(meets ? lockStep.largestInKernel(own) : own, extent, (counter) => {
      this.active = builder.compute('lt.i32', [this.indexing.vector(counter), own]);
      this.bind(name, counter, body);
    });
    [this.values, this.invariant, this.active] = [outside, invariant, active];
  }

  /** In a kernel with dynamic loops, fetches what `roots` need in as few rounds as their dependences allow. */
  fetchTogether(roots: readonly Expr[]): void {
    if (!this.lockStep) return;
    for (;;) {
      const needed = this.readyLoads(roots, this.values).filter(isFetch);
      const first = needed.filter(({ args }) => !this.pendingLoads(args, this.values).some(isFetch));
      if (first.length === 0) return;
      const places = first.map(({ args }) => args.map((arg) => this.value(arg)));
      this.builder.span = first[0].span;
      for (const [n, word] of this.fetcher.fetch(places, this.active).entries()) this.values.set(first[n], word);
    }
  }

  /** The loads that evaluating `roots` takes, beyond what is `known`. */
  private pendingLoads(roots: readonly Expr[], known: Pick<ReadonlySet<Expr>, 'has'>): Call[] {
    const nodes = new Set(roots.filter((root) => !known.has(root)));
    for (const { args } of nodes) for (const arg of args) if (!known.has(arg)) nodes.add(arg);
    spend(COST.visit * nodes.size);
    return [...nodes].filter((node) => node.kind === 'call');
  }

  /** Those that are inside no loop that has yet to begin, and hold none. */
  private readyLoads(roots: readonly Expr[], known: ReadonlyMap<Expr, Value>): Call[] {
    const isBound = (name: string): boolean => name.startsWith('$') || this.variables.has(name);
    const isLeftOut = (expr: Expr): boolean => known.has(expr) || (expr.kind === 'reduce' && isDynamic(expr));
    return this.pendingLoads(roots, { has: isLeftOut }).filter(
      (read) => [...freeVariables(read)].every(isBound) && reductionsIn([read]).length === 0,
    );
  }

  objectOf(name: string): MemoryObject {
    return present(this.surroundings.objects.get(name), `the memory of ${name}`);
  }

  value(expr: Expr): Value {
    if (expr.kind === 'const') return this.builder.constant(toWord(expr.type, expr.value));
    let value = this.values.get(expr);
    if (!value) {
      spend(COST.rewrite);
      value = isIndexLike(expr) ? this.indexing.vector(this.sum(expr)) : this.compute(expr);
      this.values.set(expr, value);
    }
    return value;
  }

  sum(expr: Expr): Sum {
    const { offset, terms } = linearForm(expr);
    spend(COST.visit);
    let sum = constantSum(offset);
    for (let i = 0; i < terms.length; i++) sum = addScaled(sum, this.atom(terms[i].atom), terms[i].factor);
    return sum;
  }

  /** An address for each lane. What depends on the lane but not on data is worked out now, lane by lane. */
  laneAddresses(address: Expr): Sum[] {
    const { offset, terms } = linearForm(address);
    const isStatic = ({ atom }: Term): boolean => !readsData(atom) && freeVariables(atom).has(LANE);
    const add = (sum: Sum, { atom, factor }: Term): Sum => addScaled(sum, this.atom(atom), factor);
    const common = terms.filter((term) => !isStatic(term)).reduce(add, constantSum(offset));
    const known = this.values;
    const addresses = upTo(LANES).map((lane) => {
      this.variables.set(LANE, constantSum(lane));
      this.values = new Map();
      return terms.filter(isStatic).reduce(add, common);
    });
    this.variables.delete(LANE);
    this.values = known;
    return addresses;
  }

  private atom(expr: Expr): Sum {
    const { indexing } = this;
    if (expr.kind === 'var') {
      return this.variables.get(expr.name) ?? this.coordinates.valueOf(expr.name, this.roundOf);
    }
    if (expr.kind === 'boundary') return this.fold(expr);
    const by = divisorOf(expr);
    if (by === undefined || expr.kind !== 'op')
      return sumOfValue(getOrInsert(this.values, expr, () => this.compute(expr)));
    const dividend = this.sum(expr.args[0]);
    return expr.op === 'mod'
      ? indexing.remainder(dividend, Math.abs(by))
      : scaled(indexing.divide(dividend, Math.abs(by)), Math.sign(by));
  }

  private compute(expr: Expr): Value {
    const { builder, arithmetic } = this;
    switch (expr.kind) {
      case 'param':
        return builder.vectorAt(present(this.surroundings.params.get(expr.name), expr.name), true);
      case 'call':
        return this.load(expr);
      case 'reduce':
        return this.reduce(expr);
      case 'op': {
        const condition = expr.op === 'select' ? this.value(expr.args[0]).word : undefined;
        if (condition !== undefined) return this.value(expr.args[condition ? 1 : 2]);
        const operands = expr.args.map((arg) => this.value(arg));
        builder.span = expr.span;
        return arithmetic.operate(expr, operands);
      }
      default:
        return this.indexing.vector(this.atom(expr));
    }
  }

  private load({ name, args, span }: Call): Value {
    const { builder } = this;
    if (name === FETCH) {
      const where = args.map((arg) => this.value(arg));
      builder.span = span;
      return builder.once(
        `fetch ${where.map(({ id }) => id)} ${this.active?.id}`,
        builder.level,
        () => this.fetcher.fetch([where], this.active)[0],
      );
    }
    const addresses = freeVariables(args[0]).has(LANE) ? this.laneAddresses(args[0]) : this.sum(args[0]);
    builder.span = span;
    return Array.isArray(addresses)
      ? this.lanes.load(this.objectOf(name), addresses)
      : this.lanes.loadAll(this.objectOf(name), addresses);
  }

  private reduce({ op, type, vars, args: [term, ...where], span }: Reduce): Value {
    const { builder, arithmetic } = this;
    const total = builder.variable(builder.constant(toWord(type, identityOf(op, type))), builder.level);
    const outside = this.values;
    const enter = (depth: number): void => {
      if (depth >= 0) {
        const rvar = vars[depth];
        const inside = (): void => {
          spend(COST.visit * this.values.size);
          this.values = new Map(this.values);
          enter(depth - 1);
        };
        if (rvar.isDynamic)
          this.dynamicLoop(rvar, boundOf(rvar, where).args[1], { roots: [term, ...where], stores: [] }, inside);
        else builder.loop(rvar.extent, (counter) => this.bind(rvar.name, plus(sumOfValue(counter), rvar.min), inside));
        return;
      }
      this.fetchTogether([term, ...where]);
      const [next, ...conditions] = [term, ...where].map((arg) => this.value(arg));
      builder.span = span;
      const before = builder.read(total);
      let after = arithmetic.combine(op, type, before, next);
      for (const holds of conditions) after = arithmetic.choose(holds, after, before);
      builder.assign(total, after);
    };
    enter(vars.length - 1);
    this.values = outside;
    return builder.read(total);
  }

  private fold({ mode, extent, args }: Boundary): Sum {
    const { indexing, arithmetic, builder } = this;
    const x = this.sum(args[0]);
    const extreme = (op: 'min' | 'max', a: Sum, b: Sum): Sum =>
      sumOfValue(arithmetic.combine(op, 'i32', indexing.vector(a), indexing.vector(b)));
    if (mode === 'repeat_edge')
      return extreme('max', extreme('min', x, constantSum(extent - 1)), sumOfValue(builder.constant(0)));
    if (mode === 'repeat_image') return indexing.remainder(x, extent);
    const period = mode === 'mirror_image' ? 2 * extent : 2 * extent - 2;
    const phase = indexing.remainder(x, period);
    return extreme('min', phase, addScaled(constantSum(mode === 'mirror_image' ? period - 1 : period), phase, -1));
  }
}

const isFetch = ({ name }: Call): boolean => name === FETCH;

/** The constant by which an i32 is divided, or of which it takes the remainder. */
function divisorOf(expr: Expr): number | undefined {
  const by = expr.args[1];
  if (expr.kind !== 'op' || expr.type !== 'i32' || by?.kind !== 'const' || by.value === 0 || by.value === -(2 ** 31))
    return undefined;
  if (expr.op === 'shr') return by.value > 0 && by.value < 31 ? 2 ** by.value : undefined;
  return expr.op === 'div' || expr.op === 'mod' ? by.value : undefined;
}

const isIndexLike = (expr: Expr): boolean =>
  expr.type === 'i32' && !readsData(expr) && (!isAtom(expr) || divisorOf(expr) !== undefined);
