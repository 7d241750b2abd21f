/**
 * The least work of an algorithm, whatever its schedule. Every count errs on the low side, so that no run can
 * beat a floor made of them.
 *
 * Operations of one value number, on the same Inputs at any indices, may be the same operation seen from two points. They
 * count once, for the one that has the most distinct operands. Work under a condition on coordinates counts where that
 * holds. Work under a `where` on data counts only if a run's data are given and decide it, since they may leave none.
 *
 * A trip of a loop starts with all data in memory, and leaves its States there. An operation counts in the innermost loop
 * that changes its operands.
 */

import { dimsOf, pointsIn } from '../../ir/dimensions.js';
import type { Op, RVar } from '../../ir/expr.js';
import { carriedArrays, iterationsOf, sourcesOfCarried, statesOf } from '../../ir/iterations.js';
import type { ArrayDeclaration, Func, Pipeline, State } from '../../ir/pipeline.js';
import type { Schedule } from '../../ir/schedule.js';
import { attachSchedule, type CheckedProgram, calleesOf, hostFuncs, mapFuncExprs } from '../../ir/scheduled.js';
import { callsIn } from '../../ir/traverse.js';
import { unmetered } from '../../ir/work-limit.js';
import { getOrInsert } from '../../support/collections.js';
import { productOf, sumOf } from '../../support/integers.js';
import { present } from '../../support/invariant.js';
import type { Simplifier } from '../exprs/simplify.js';
import { limitTrips } from '../funcs/limit-trips.js';
import { elementsRead, type Read } from './demand.js';
import { DistinctIndices } from './distinct-indices.js';
import { countGathers, isGather } from './gathers.js';
import { KnownData, type RunData } from './known-data.js';
import { ListedIndices } from './listed-indices.js';
import { Stores, type Traffic } from './stores.js';
import { ValueNumbers } from './value-numbers.js';
import { type LoopName, loopsWithin, Variance } from './variance.js';
import { WorkCounter } from './work-counter.js';

/** That of one trip of a loop, or of all that is outside the loops. It holds if each loop within runs at least once. */
export interface CompulsoryWork {
  readonly loop: LoopName;
  readonly operations: number;
  /** The most operations that must run one after another. */
  readonly serialOperations: number;
  /** The elements that are read of each Input and State, and those that are written of each Output and State. */
  readonly traffic: readonly Traffic[];
  /** The reads that each take an access, since their indices are data. They serve the traffic that `isGathered`. */
  readonly gathers: number;
}

/**
 * First what is outside the loops, and then each loop's. A product counts as one operation with any of the `fused` ones that
 * takes it. What the host computes is left out.
 */
export function compulsoryWork(
  program: CheckedProgram,
  fused: readonly Op[],
  exprs: Simplifier,
  data?: RunData,
): CompulsoryWork[] {
  // It takes a few passes over a program that has compiled, and must not be what refuses it.
  return unmetered(() => {
    const analysis = new Analysis(program, fused, exprs, data);
    const states = statesOf(program.pipeline);
    const all = analysis.count(states);
    const live = analysis.liveStates(all.counter);
    return analysis.workOf(live.length === states.length ? all : analysis.count(live));
  });
}

interface Counts {
  readonly counter: WorkCounter;
  readonly stores: Stores;
}

class Analysis {
  private readonly pipeline: Pipeline;
  private readonly onHost: ReadonlySet<string>;
  private readonly inlinedIntoHost: ReadonlySet<string>;
  private readonly values: ValueNumbers;
  private readonly variance: Variance;
  private readonly data?: KnownData;
  /** Many Funcs have the same loops, and can share what is known of their indices. */
  private readonly nests = new Map<string, DistinctIndices>();

  constructor(
    private readonly program: CheckedProgram,
    private readonly fused: readonly Op[],
    exprs: Simplifier,
    data: RunData | undefined,
  ) {
    this.onHost = hostFuncs(program.schedule);
    this.inlinedIntoHost = mayBeInlinedIntoHost(program.pipeline.funcs, program.schedule);
    const limited = { ...program.pipeline, funcs: attachSchedule(program).funcs.map(limitTrips(exprs)) };
    this.pipeline = { ...limited, funcs: withDirectReads(limited, this.onHost, exprs) };
    this.data = data && new KnownData(this.pipeline, data);
    this.values = new ValueNumbers(this.pipeline.funcs, this.onHost, (func) => this.indicesOver(this.loopsOf(func)));
    this.variance = new Variance(this.pipeline);
  }

  count(states: readonly State[]): Counts {
    const { pipeline, variance } = this;
    const counter = new WorkCounter(this.values, variance, this.fused, (loops) => this.indicesOver(loops), this.data);
    const stores = new Stores(pipeline, states, variance, {
      isOnDevice: (name) => this.isOnDevice(name),
      loopsOf: (func) => this.loopsOf(func),
    });
    for (const func of pipeline.funcs.toReversed()) {
      const loops = this.loopsOf(func);
      const shareOf = (elements: number): number => Math.min(1, elements / pointsIn(loops));
      const read = elementsRead(counter.readsOf(func.name), pointsIn(loops));
      const needed = Math.max(stores.wanted.get(func.name) ?? 0, read);
      const ofPure = Math.max(read, stores.inPlace.get(func.name) ?? needed);
      if (needed > 0) counter.add(func, loops, shareOf(needed), this.isOnDevice(func.name), shareOf(ofPure));
    }
    return { counter, stores };
  }

  /** Those on which an Output is sure to depend. A compiler may drop the others. */
  liveStates(counter: WorkCounter): State[] {
    const { pipeline } = this;
    if (iterationsOf(pipeline).length === 0) return [];
    const sources = sourcesOfCarried(pipeline);
    for (const { name } of [...pipeline.funcs, ...carriedArrays(pipeline)])
      for (const { reader } of counter.readsOf(name)) getOrInsert(sources, reader, () => []).push(name);
    for (const { name, value } of pipeline.funcs)
      if (value.kind === 'call') getOrInsert(sources, name, () => []).push(value.name);
    const live = new Set(pipeline.outputs.map(({ name }) => name));
    for (const name of live) for (const source of sources.get(name) ?? []) live.add(source);
    return statesOf(pipeline).filter(({ current, final }) => live.has(current) || live.has(final));
  }

  workOf({ counter, stores }: Counts): CompulsoryWork[] {
    const { pipeline, variance } = this;
    const stored = [...pipeline.inputs, ...carriedArrays(pipeline)];
    const readsIn = (loop: LoopName, { name }: ArrayDeclaration): Read[] =>
      counter.readsOf(name).filter((read) => read.isOnDevice && variance.ofArray(read.reader) === loop);
    const elementsIn = (loop: LoopName, array: ArrayDeclaration): number =>
      elementsRead(readsIn(loop, array), productOf(array.extents));
    return [undefined, ...iterationsOf(pipeline).map(({ counter }) => counter)].map((loop) => {
      const inner = loopsWithin(pipeline, loop);
      const read = stored.map((array) => {
        // A Func that is inlined into an inner loop may share that loop's reads.
        const shared = sumOf(inner.map((other) => elementsIn(other, array)));
        const elements = Math.max(0, elementsIn(loop, array) - shared);
        return { array, elements, isGathered: shared === 0 && readsIn(loop, array).some(isGather) };
      });
      const gathered = read.flatMap(({ array, isGathered }) => (isGathered ? readsIn(loop, array) : []));
      return {
        loop,
        operations: counter.operationsIn(loop),
        serialOperations: counter.longestChainIn(loop),
        traffic: [...read, ...stores.writtenIn(loop)],
        gathers: countGathers(gathered, this.values),
      };
    });
  }

  private isOnDevice(name: string): boolean {
    return !this.onHost.has(name) && !this.inlinedIntoHost.has(name);
  }

  private loopsOf({ name, vars }: Func): RVar[] {
    return dimsOf({ vars, region: present(this.program.regions.get(name), name) });
  }

  private indicesOver(loops: readonly RVar[]): DistinctIndices {
    return getOrInsert(this.nests, JSON.stringify(loops), () =>
      this.data ? new ListedIndices(loops, [], this.data) : new DistinctIndices(loops),
    );
  }
}

/** Those with `compute_inline` that the host reads, and any that a back end may choose to inline into those. */
function mayBeInlinedIntoHost(funcs: readonly Func[], schedule: Schedule): Set<string> {
  const placements = new Map(schedule.map(({ func, placement }) => [func, placement?.kind]));
  const [readOnHost, readByInlined, inlined] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const func of funcs.toReversed()) {
    const placement = placements.get(func.name);
    const isInlined = placement === 'inline' ? readOnHost.has(func.name) : !placement && readByInlined.has(func.name);
    if (isInlined) inlined.add(func.name);
    for (const callee of calleesOf(func)) {
      if (isInlined || placement === 'host') readOnHost.add(callee);
      if (isInlined) readByInlined.add(callee);
    }
  }
  return inlined;
}

/** Simplified, after copy propagation: each read of a Func that only copies is replaced by the read that it stands for. */
function withDirectReads(pipeline: Pipeline, onHost: ReadonlySet<string>, exprs: Simplifier): Func[] {
  const stored = new Set([...pipeline.inputs, ...carriedArrays(pipeline)].map(({ name }) => name));
  const copies = new Map<string, Func>();
  const rewrite = exprs.rewriter((expr) => {
    const copy = expr.kind === 'call' && copies.get(expr.name);
    return copy ? exprs.instantiate(copy, expr.args) : expr;
  });
  return pipeline.funcs.map((original) => {
    const func = mapFuncExprs(original, rewrite);
    // Only copies of an Input or a State, so that a long chain of them cannot grow.
    const [source, ...others] = callsIn([original.value]);
    const isCopy = func.updates.length === 0 && original.value === source && others.length === 0;
    if (isCopy && !onHost.has(func.name) && stored.has(source.name)) copies.set(func.name, func);
    return func;
  });
}
