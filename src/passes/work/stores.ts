/**
 * What must be computed whole and written to memory: the Outputs, and the values of the States. A copy of a State may take
 * its place, and then only its updates are written.
 */
import { pointsIn } from '../../ir/dimensions.js';
import { sameExpr } from '../../ir/equal.js';
import type { Call, Expr, RVar } from '../../ir/expr.js';
import { carriedArrays, iterationsOf } from '../../ir/iterations.js';
import type { ArrayDeclaration, Func, Pipeline, State, Update } from '../../ir/pipeline.js';
import { pureDimensions } from '../../ir/scheduled.js';
import { callsIn, readsData } from '../../ir/traverse.js';
import { getOrInsert } from '../../support/collections.js';
import { productOf } from '../../support/integers.js';
import { DistinctIndices } from './distinct-indices.js';
import type { LoopName, Variance } from './variance.js';

export interface Traffic {
  readonly array: ArrayDeclaration;
  readonly elements: number;
  /** Some of its reads are gathers. */
  readonly isGathered?: boolean;
}

interface Context {
  isOnDevice(name: string): boolean;
  loopsOf(func: Func): RVar[];
}

export class Stores {
  /** The elements of each Func that are needed, though no Func may read them. */
  readonly wanted = new Map<string, number>();
  /** For each Func whose pure definition may take no code, the elements of it that its updates read. */
  readonly inPlace = new Map<string, number>();
  /** By loop, and then by the Func that is written: two States may be given the same one. */
  private readonly written = new Map<LoopName, Map<string, Traffic>>();
  private readonly funcs: ReadonlyMap<string, Func>;

  constructor(
    pipeline: Pipeline,
    states: readonly State[],
    private readonly variance: Variance,
    private readonly context: Context,
  ) {
    this.funcs = new Map(pipeline.funcs.map((func) => [func.name, func]));
    for (const { counter, parent, until, states: own } of iterationsOf(pipeline)) {
      const live = own.filter((state) => states.includes(state));
      for (const state of live) {
        this.store(state, state.initial, parent);
        this.store(state, state.next, counter);
      }
      if (until && live.length > 0) this.want(until, 1);
    }
    const carried = new Set(carriedArrays(pipeline).map(({ name }) => name));
    for (const output of pipeline.outputs) {
      const { name, extents } = output;
      if ([...this.copyChain(name)].some((func) => carried.has(copiedBy(func) ?? '')))
        this.store(output, name, undefined);
      else {
        this.want(name, productOf(extents));
        this.write(undefined, name, { array: output, elements: context.isOnDevice(name) ? productOf(extents) : 0 });
      }
    }
  }

  writtenIn(loop: LoopName): Traffic[] {
    return [...(this.written.get(loop)?.values() ?? [])];
  }

  /** Gives `array` the value of the Func `name`, once in each trip of `loop`. */
  private store(array: ArrayDeclaration, name: string, loop: LoopName): void {
    const volume = productOf(array.extents);
    let [elements, origin] = [0, name];
    for (const func of this.copyChain(name)) {
      if (this.variance.ofArray(func.name) !== loop) break;
      const source = copiedBy(func);
      this.want(func.name, volume);
      if (source !== undefined) this.inPlace.set(func.name, Math.min(volume, this.readByUpdates(func)));
      // What reads no data is known beforehand, and the host may place it.
      const ofPure = source === undefined && (loop !== undefined || readsData(func.value)) ? volume : 0;
      const own = Math.max(ofPure, ...func.updates.map((update) => this.updatedBy(func, update)));
      if (own > 0 && this.context.isOnDevice(func.name)) [elements, origin] = [Math.max(elements, own), func.name];
    }
    const isWhole = (func: Func): boolean => pointsIn(this.context.loopsOf(func)) === volume;
    const writer = this.funcs.get(origin);
    // The updates of a larger Func may all fall outside the array.
    if (writer && (writer.updates.length === 0 || isWhole(writer))) this.write(loop, origin, { array, elements });
  }

  /** A Func, the one that it copies, and so on. */
  private *copyChain(name: string): Generator<Func> {
    for (let func = this.funcs.get(name); func; func = this.funcs.get(copiedBy(func) ?? '')) yield func;
  }

  /** The elements that an update is sure to write. */
  private updatedBy(func: Func, update: Update): number {
    const pure = this.context.loopsOf(func);
    const loops = [...update.domain.vars, ...pureDimensions(func, update).map((dim) => pure[dim])];
    const { args, value, domain } = update;
    const mayChangeNothing = isReadAt(value, args) && [func.name, copiedBy(func)].includes(value.name);
    if (mayChangeNothing || domain.where.length > 0 || loops.some(({ extent }) => extent <= 0)) return 0;
    return new DistinctIndices(loops).count(args, new Set(loops.map(({ name }) => name)));
  }

  /** A later update may find its operands in registers. */
  private readByUpdates(func: Func): number {
    const [first] = func.updates;
    const readsOwnElement =
      first && callsIn([first.value]).some((read) => read.name === func.name && isReadAt(read, first.args));
    return readsOwnElement ? this.updatedBy(func, first) : 0;
  }

  private want(name: string, elements: number): void {
    this.wanted.set(name, Math.max(this.wanted.get(name) ?? 0, elements));
  }

  private write(loop: LoopName, name: string, traffic: Traffic): void {
    getOrInsert(this.written, loop, () => new Map()).set(name, traffic);
  }
}

const isReadAt = (expr: Expr, indices: readonly Expr[]): expr is Call =>
  expr.kind === 'call' &&
  expr.args.length === indices.length &&
  expr.args.every((arg, dim) => sameExpr(arg, indices[dim]));

/** The array that a Func's pure definition copies, point for point. */
function copiedBy({ vars, value }: Func): string | undefined {
  if (value.kind !== 'call' || value.args.length !== vars.length) return undefined;
  return value.args.every((arg, dim) => arg.kind === 'var' && arg.name === vars[dim]) ? value.name : undefined;
}
