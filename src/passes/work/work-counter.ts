/** Counts the compulsory operations and reads of one Func after another, consumers first. */
import { pointsIn } from '../../ir/dimensions.js';
import { type Expr, isOp, type Op, type Reduce, type RVar } from '../../ir/expr.js';
import { type Func, isPureUpdate, type Update } from '../../ir/pipeline.js';
import { definitionsOf, pureDimensions } from '../../ir/scheduled.js';
import { callsIn, findNodes, freeVariables, readsData } from '../../ir/traverse.js';
import { getOrInsert } from '../../support/collections.js';
import { sumOf } from '../../support/integers.js';
import { isFloat } from '../../support/scalar-type.js';
import type { Read } from './demand.js';
import type { DistinctIndices } from './distinct-indices.js';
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

/** Where a node is needed, and in which loops. */
interface Use {
  mask: Mask;
  readonly loops: DistinctIndices;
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
      use.mask |= mask;
      use.isFused &&= isFused;
    };
    /** Gives the points inside. Conditions on data may fail everywhere, but the first of them must still be tested. */
    const enter = (nest: DistinctIndices, where: readonly Expr[], outside: Mask): Mask => {
      samples.enter(nest.loops);
      const tested = where.reduce((mask, condition) => mask & (samples.where(condition) ?? ALL), outside);
      const onData = where.find((condition) => samples.where(condition) === undefined);
      if (onData) need(testIn(onData, nest.loops, where), tested, nest);
      return onData ? 0n : tested;
    };

    const nest = this.indicesOver(loops);
    const inside = enter(nest, domain.where, ALL);
    for (const root of [...args, value]) need(root, inside, nest);
    const dataNodes = findNodes([...args, value, ...domain.where], (expr): expr is Expr => readsData(expr));
    for (const expr of dataNodes.reverse()) {
      const use = uses.get(expr);
      if (!use?.mask) continue;
      const product = this.productIn(expr);
      // Where coordinates decide a `select`, code can be split so that each part has one branch.
      const taken = isOp(expr, 'select') ? samples.where(expr.args[0]) : undefined;
      if (expr.kind === 'reduce') {
        if (pointsIn(expr.vars) === 0) continue;
        const [term, ...where] = expr.args;
        const outer = use.loops.loops.filter(({ name }) => freeVariables(expr).has(name));
        const inner = this.indicesOver([...expr.vars, ...outer]);
        const mask = enter(inner, where, use.mask);
        need(term, mask, inner, term === product);
        this.countReduction(expr, { ...use, mask }, definition);
      } else if (taken !== undefined) {
        need(expr.args[1], use.mask & taken, use.loops);
        need(expr.args[2], use.mask & ~taken, use.loops);
      } else {
        for (const arg of expr.args) need(arg, use.mask, use.loops, arg === product);
        this.countNode(expr, use, definition);
      }
    }
  }

  private countNode(expr: Expr, use: Use, definition: Definition): void {
    const { func: reader, isOnDevice } = definition;
    const share = definition.share * shareOf(use.mask);
    if (expr.kind === 'call' && share > 0)
      this.readsOf(expr.name).push({ call: expr, loops: use.loops, share, reader, isOnDevice });
    if (expr.kind === 'op' && expr.op !== 'cast' && !use.isFused) this.addOperations(expr, use, definition, 1);
  }

  private countReduction(reduce: Reduce, use: Use, definition: Definition): void {
    const points = pointsIn(reduce.vars);
    // The first term needs no operation, unless its product is counted here.
    this.addOperations(reduce, use, definition, this.productIn(reduce) === reduce.args[0] ? points : points - 1);
    const isOrdered = reduce.op === 'mul' && isFloat(reduce.type) && reduce.args.length === 1;
    if (isOrdered && definition.isOnDevice && this.values.of(reduce).readsInput)
      this.addChain(this.variance.of(reduce), points - 1);
  }

  private productIn(expr: Expr): Expr | undefined {
    const adds = (expr.kind === 'op' || expr.kind === 'reduce') && this.fused.includes(expr.op);
    return adds ? expr.args.findLast((arg) => isOp(arg, 'mul')) : undefined;
  }

  private addOperations(expr: Expr, { mask, loops }: Use, definition: Definition, each: number): void {
    const { share, isOnDevice, scope } = definition;
    const { id, readsInput } = this.values.of(expr);
    if (!isOnDevice || !readsInput) return;
    const operations = each * shareOf(mask) * this.values.distinctValues(expr, loops, share);
    const key = `${scope} ${id}`;
    const counts = getOrInsert(this.operations, this.variance.of(expr), () => new Map<string, number>());
    counts.set(key, Math.max(counts.get(key) ?? 0, operations));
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
