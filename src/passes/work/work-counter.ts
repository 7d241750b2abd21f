/** Counts the compulsory operations and reads of one Func after another, consumers first. */
import { dimsReadBy, pointsIn } from '../../ir/dimensions.js';
import { type Expr, isOp, type Op, type Reduce, type RVar } from '../../ir/expr.js';
import { type Func, isPureUpdate, type Update } from '../../ir/pipeline.js';
import { definitionsOf, pureDimensions } from '../../ir/scheduled.js';
import { callsIn, findNodes, freeVariables, readsData } from '../../ir/traverse.js';
import { getOrInsert } from '../../support/collections.js';
import { sumOf } from '../../support/integers.js';
import { isFloat } from '../../support/scalar-type.js';
import type { Read } from './demand.js';
import type { DistinctIndices } from './distinct-indices.js';
import type { KnownData } from './known-data.js';
import { ListedIndices } from './listed-indices.js';
import { longestRecurrence } from './recurrences.js';
import { ALL, type Mask, Samples, shareOf } from './samples.js';
import { sureBoxes } from './sure-boxes.js';
import type { ValueNumbers } from './value-numbers.js';
import type { LoopName, Variance } from './variance.js';

/** Boxes tried in the search for a long run of points that a `where` leaves. */
const MAX_BOXES = 128;

/** What holds throughout one definition. */
interface Definition {
  readonly func: string;
  /** The share of its Func's points that is needed. */
  readonly share: number;
  readonly isOnDevice: boolean;
  /** Operations of one value number count once among the definitions that have the same scope. */
  readonly scope: string;
  readonly samples: Samples;
}

/** Some of the points of a loop nest. */
interface Points {
  mask: Mask;
  loops: DistinctIndices;
}

const isListed = ({ conditions }: DistinctIndices): boolean => conditions.length > 0;

/** Where a node is needed. */
interface Use extends Points {
  /** It is a product, and each of its users takes it as part of a multiply-add. */
  isFused: boolean;
}

export class WorkCounter {
  /** By loop, and then by scope and value number. */
  private readonly operations = new Map<LoopName, Map<string, number>>();
  private readonly chains = new Map<LoopName, number>();
  private readonly reads = new Map<string, Read[]>();

  constructor(
    private readonly values: ValueNumbers,
    private readonly variance: Variance,
    private readonly fused: readonly Op[],
    private readonly indicesOver: (loops: readonly RVar[]) => DistinctIndices,
    private readonly data?: KnownData,
  ) {}

  readsOf(name: string): Read[] {
    return getOrInsert(this.reads, name, () => []);
  }

  operationsIn(loop: LoopName): number {
    return sumOf([...(this.operations.get(loop)?.values() ?? [])]);
  }

  longestChainIn(loop: LoopName): number {
    return this.chains.get(loop) ?? 0;
  }

  /** Where its pure definition may take no code, only `pureShare` of that is needed. */
  add(func: Func, pure: readonly RVar[], share: number, isOnDevice: boolean, pureShare = share): void {
    const definitions = definitionsOf(func);
    const overwrites = (update: Update): boolean =>
      isPureUpdate(func, update) &&
      update.domain.vars.length === 0 &&
      callsIn([update.value]).every(({ name }) => name !== func.name);
    for (const [at, update] of [...definitions.entries()].slice(definitions.findLastIndex(overwrites))) {
      const loops = [...update.domain.vars, ...pureDimensions(func, update).map((dim) => pure[dim])];
      if (pointsIn(loops) === 0) continue;
      const scope = isPureUpdate(func, update) ? '' : `${func.name} ${at}`;
      this.countDefinition(update, loops, {
        func: func.name,
        share: at === 0 ? pureShare : share,
        isOnDevice,
        scope,
        samples: new Samples(),
      });
      const { where } = update.domain;
      if (isOnDevice && loops.length > 0 && !where.some(readsData))
        this.addChain(
          this.variance.ofArray(func.name),
          longestRecurrence(func, update, sureBoxes(loops, where, MAX_BOXES)),
        );
    }
  }

  /** Users come before their operands, so that a node knows all the points at which it is needed. */
  private countDefinition({ args, value, domain }: Update, loops: readonly RVar[], definition: Definition): void {
    const { samples } = definition;
    const uses = new Map<Expr, Use>();
    const need = (expr: Expr, mask: Mask, nest: DistinctIndices, isFused = false): void => {
      const use = getOrInsert(uses, expr, () => ({ mask, loops: nest, isFused }));
      // The samples of a nest say nothing of one with other conditions.
      if (use.loops === nest || !(isListed(use.loops) || isListed(nest))) use.mask |= mask;
      else if (!use.mask) Object.assign(use, { mask, loops: nest });
      use.isFused &&= isFused;
    };
    /** Gives the points inside. Conditions on unknown data may fail everywhere, but the first must still be tested. */
    const enter = (nest: DistinctIndices, where: readonly Expr[], outside: Mask): Points => {
      samples.enter(nest.loops);
      if (isListed(nest) && where.length > 0) return this.listed(nest, where, outside, definition);
      const tested = where.reduce((mask, condition) => mask & (samples.where(condition) ?? ALL), outside);
      const onData = where.find((condition) => samples.where(condition) === undefined);
      if (onData) need(testIn(onData, nest.loops, where), tested, nest);
      return onData ? this.listed(nest, where, outside, definition) : { mask: tested, loops: nest };
    };

    const inside = enter(this.indicesOver(loops), domain.where, ALL);
    for (const root of [...args, value]) need(root, inside.mask, inside.loops);
    const dataNodes = findNodes([...args, value, ...domain.where], (expr): expr is Expr => readsData(expr));
    for (const expr of dataNodes.reverse()) {
      const use = uses.get(expr);
      // A compiler can fold an integer whose range leaves it one value.
      if (!use?.mask || (!isFloat(expr.type) && use.loops.reachOf(expr) === 1)) continue;
      const product = this.productIn(expr);
      // Where coordinates decide a `select`, code can be split so that each part has one branch.
      const taken = isOp(expr, 'select') ? samples.where(expr.args[0]) : undefined;
      if (expr.kind === 'reduce') {
        if (pointsIn(expr.vars) === 0) continue;
        const [term, ...where] = expr.args;
        const inner = enter(this.loopsOfTerms(expr, use.loops), where, use.mask);
        need(term, inner.mask, inner.loops, term === product);
        this.countReduction(expr, use.loops, inner, definition);
      } else if (taken !== undefined) {
        if (isListed(use.loops)) continue;
        need(expr.args[1], use.mask & taken, use.loops);
        need(expr.args[2], use.mask & ~taken, use.loops);
      } else {
        for (const arg of expr.args) need(arg, use.mask, use.loops, arg === product);
        this.countNode(expr, use, definition);
      }
    }
  }

  /** The points of a nest at which conditions on data hold: none, unless the data tell, and all of the nest is needed. */
  private listed(nest: DistinctIndices, where: readonly Expr[], outside: Mask, { share }: Definition): Points {
    const { data } = this;
    const conditions = [...nest.conditions, ...where];
    const isBounded = ({ name, isDynamic }: RVar): boolean =>
      !isDynamic || conditions.some((condition) => freeVariables(condition).has(name));
    const isKnown = data && conditions.every((condition) => data.decides(condition)) && nest.loops.every(isBounded);
    if (!isKnown || outside !== ALL || share < 1) return { mask: 0n, loops: nest };
    return { mask: ALL, loops: new ListedIndices(nest.loops, conditions, data) };
  }

  private loopsOfTerms(reduce: Reduce, outer: DistinctIndices): DistinctIndices {
    if (this.data && isListed(outer))
      return new ListedIndices([...reduce.vars, ...outer.loops], outer.conditions, this.data);
    return this.indicesOver([...reduce.vars, ...outer.loops.filter(({ name }) => freeVariables(reduce).has(name))]);
  }

  private countNode(expr: Expr, use: Use, definition: Definition): void {
    const { func: reader, isOnDevice } = definition;
    const share = definition.share * shareOf(use.mask);
    if (expr.kind === 'call' && share > 0)
      this.readsOf(expr.name).push({ call: expr, loops: use.loops, share, reader, isOnDevice });
    if (expr.kind === 'op' && expr.op !== 'cast' && !use.isFused) this.addOperations(expr, use, definition, 1);
  }

  private countReduction(reduce: Reduce, outer: DistinctIndices, inner: Points, definition: Definition): void {
    const [term] = reduce.args;
    const points = pointsIn(reduce.vars);
    // The first term needs no operation, unless its product is counted here.
    const firsts = this.productIn(reduce) === term ? 0 : 1;
    if (inner.mask && isListed(inner.loops)) {
      const results = pointsIn(dimsReadBy(reduce, outer.loops));
      this.record(reduce, definition, () => this.values.distinctValues(term, inner.loops) - firsts * results);
    } else this.addOperations(reduce, { mask: inner.mask, loops: outer }, definition, points - firsts);
    const isOrdered = reduce.op === 'mul' && isFloat(reduce.type) && reduce.args.length === 1;
    if (isOrdered && definition.isOnDevice && this.values.of(reduce).readsInput)
      this.addChain(this.variance.of(reduce), points - 1);
  }

  private productIn(expr: Expr): Expr | undefined {
    const adds = (expr.kind === 'op' || expr.kind === 'reduce') && this.fused.includes(expr.op);
    return adds ? expr.args.findLast((arg) => isOp(arg, 'mul')) : undefined;
  }

  private addOperations(expr: Expr, { mask, loops }: Points, definition: Definition, each: number): void {
    this.record(
      expr,
      definition,
      () => each * shareOf(mask) * this.values.distinctValues(expr, loops, definition.share),
    );
  }

  private record(expr: Expr, { isOnDevice, scope }: Definition, operations: () => number): void {
    const { id, readsInput } = this.values.of(expr);
    if (!isOnDevice || !readsInput) return;
    const key = `${scope} ${id}`;
    const counts = getOrInsert(this.operations, this.variance.of(expr), () => new Map<string, number>());
    counts.set(key, Math.max(counts.get(key) ?? 0, operations()));
  }

  private addChain(loop: LoopName, operations: number): void {
    this.chains.set(loop, Math.max(this.longestChainIn(loop), operations));
  }
}

/** Of a dynamic loop's bound, only the count is computed, and that once. */
function testIn(condition: Expr, loops: readonly RVar[], where: readonly Expr[]): Expr {
  const [first, count] = condition.args;
  if (first?.kind !== 'var' || !loops.some(({ name, isDynamic }) => isDynamic && name === first.name)) return condition;
  return where.find((other) => freeVariables(other).has(first.name)) === condition ? count : condition;
}
