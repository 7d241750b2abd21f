/** Runs a pipeline one stored Func at a time, and its loops one trip at a time. */

import { boxFromOrigin } from '../ir/dimensions.js';
import { isLoopNest, iterationsOf, type LoopNest, type Nested } from '../ir/iterations.js';
import { type ArrayDeclaration, type Box, type Func, type State, volumeOf } from '../ir/pipeline.js';
import { tripsSoFarOf } from '../ir/rounding-choices.js';
import { getOrInsert } from '../support/collections.js';
import { refuse } from '../support/diagnostic.js';
import { present } from '../support/invariant.js';
import { bytesOf, storageFor, type TypedArray } from '../support/scalar-type.js';
import type { SumBounds } from './error-bounds/sum-bounds.js';
import type { Code } from './generate/code.js';
import { writePureDefinition, writeUpdate } from './generate/definition.js';
import type { Bounding, Context } from './generate/writer.js';
import { cropGrid, type Grid } from './grid.js';
import { checkWork, printExtents, printGiB } from './limits.js';
import { type EvaluationPlan, planEvaluation } from './plan.js';
import type { Problem } from './problem.js';
import { type Trace, tracesOf } from './traces.js';
import { limitOf } from './trip-counts.js';

/** Indices are 32-bit. */
const MAX_ELEMENTS = 2 ** 31 - 1;

type Named = Pick<Func, 'name' | 'type' | 'span'>;

export class Realization {
  readonly grids = new Map<string, Grid>();
  /** Of each Func, when bounds are taken. */
  readonly sums = new Map<string, SumBounds[]>();
  /** By counter, over all the times that each loop began. */
  readonly trips = new Map<string, number>();
  readonly traces: readonly Trace[];

  private readonly plan: EvaluationPlan;
  private readonly counters = new Map<string, Int32Array>();
  /** A Func in a loop keeps its array and its code. */
  private readonly repeated = new Map<Func, Code[]>();
  /** How far each trace is filled, and how often each loop has begun. */
  private readonly counts = new Map<string, number>();
  private spare: ArrayBufferLike[] = [];

  constructor(
    private readonly problem: Problem,
    private readonly bounding?: Bounding,
  ) {
    const { pipeline, regions, inputs, replay, onProgress } = problem;
    this.plan = planEvaluation(pipeline, regions);
    for (const { name, type } of pipeline.inputs) {
      const { data } = present(inputs.get(name), `the input ${name}`);
      this.grids.set(name, { type, box: this.boxOf(name), lo: data, hi: data });
    }
    for (const { counter } of iterationsOf(pipeline))
      this.counters.set(counter, new Int32Array(1)).set(tripsSoFarOf(counter), new Int32Array(1));
    this.traces = tracesOf(pipeline, replay);
    for (const trace of this.traces) this.addGrid(trace, boxFromOrigin(trace.extents), trace.of);

    const { stored } = this.plan;
    for (const [position, { item, lastReaderOf }] of stored.entries()) {
      this.run(item, false);
      for (const name of lastReaderOf) {
        const freed = this.grids.get(name);
        if (freed) this.spare.push(...new Set([freed.lo.buffer, freed.hi.buffer]));
        this.grids.delete(name);
      }
      onProgress?.((position + 1) / stored.length);
    }
  }

  gridOf(name: string): Grid {
    return present(this.grids.get(name), `the array of ${name}`);
  }

  private boxOf(name: string): Box {
    return present(this.problem.regions.get(name), `the region of ${name}`);
  }

  private run(item: Nested<Func>, isRepeated: boolean): void {
    if (isLoopNest(item)) this.iterate(item);
    else if (!isRepeated || !this.repeated.has(item)) this.define(item, isRepeated);
    else for (const code of this.repeated.get(item) ?? []) code.run();
  }

  private define(func: Func, isRepeated: boolean): void {
    const { problem, bounding, grids, counters } = this;
    const { regions, params, isLowered, pipeline } = problem;
    // An output leaves our hands, so its memory is its own.
    if (pipeline.outputs.some(({ name }) => name === func.name)) this.spare = [];
    this.addGrid(func, this.boxOf(func.name), func.name);

    const sums = getOrInsert(this.sums, func.name, () => []);
    const context: Context = {
      ...{ regions, params, counters, grids, isLowered, isRepeated },
      inlined: this.plan.inlined,
      bounding: bounding?.freedom.funcs.has(func.name) ? { ...bounding, sums } : undefined,
    };
    const definitions = [undefined, ...func.updates].map((update) => {
      const code = update ? writeUpdate(func, update, context) : writePureDefinition(func, context);
      // Bounds are taken only after values, and their loops over candidates have no known length.
      if (!bounding) checkWork(func, (update ?? func).span, code);
      code.run();
      return code;
    });
    if (isRepeated) this.repeated.set(func, definitions);
  }

  private iterate({ iteration, body }: LoopNest<Func>): void {
    const { counter, limit, states, until } = iteration;
    const recorded = this.problem.replay?.get(counter)?.trips[this.count(counter)];
    const trips = recorded ?? limitOf(limit, this.problem);
    for (const state of states) this.assign(state, state.initial);
    let done = 0;
    for (let isOver = false; done < trips && !isOver; done++) {
      present(this.counters.get(counter), counter)[0] = done;
      present(this.counters.get(tripsSoFarOf(counter)), counter)[0] = (this.trips.get(counter) ?? 0) + done;
      for (const item of body) this.run(item, true);
      if (until) this.addToTrace(until, this.gridOf(until));
      isOver = until !== undefined && recorded === undefined && this.gridOf(until).lo[0] !== 0;
      for (const state of states) this.assign(state, state.next);
    }
    this.trips.set(counter, (this.trips.get(counter) ?? 0) + done);
  }

  /** Where the machine's value was recorded, ours goes to the trace, and the machine's is carried on. */
  private assign(state: State, source: string): void {
    const { current, final, extents } = state;
    const grid = this.grids.get(current) ?? this.addGrid({ ...state, name: current }, boxFromOrigin(extents), current);
    this.grids.set(final, grid);
    copyInto(grid, 0, this.gridOf(source), extents);
    const at = this.addToTrace(current, grid);
    for (const record of at === undefined ? [] : (this.problem.replay?.values() ?? [])) {
      const recorded = record.states.get(current)?.[at ?? 0];
      if (recorded) for (const end of new Set([grid.lo, grid.hi])) end.set(recorded.data);
    }
  }

  /** Gives the value's place in the trace, if there is one. */
  private addToTrace(of: string, value: Grid): number | undefined {
    const trace = this.traces.find((each) => each.of === of);
    if (!trace) return undefined;
    const at = this.count(trace.name);
    copyInto(this.gridOf(trace.name), at, value, trace.extents.slice(0, -1));
    return at;
  }

  private count(name: string): number {
    const before = this.counts.get(name) ?? 0;
    this.counts.set(name, before + 1);
    return before;
  }

  /** It has two ends if the array `like` has any freedom. */
  private addGrid(named: Named | ArrayDeclaration, box: Box, like: string): Grid {
    const lo = allocate(named, box, this.spare);
    const hi = this.bounding?.freedom.funcs.has(like) ? allocate(named, box, this.spare) : lo;
    const grid = { type: named.type, box, lo, hi };
    this.grids.set(named.name, grid);
    this.spare = [];
    return grid;
  }
}

/** Copies the part of `from` within `extents` to the `nth` such part of `to`. */
function copyInto(to: Grid, nth: number, from: Grid, extents: readonly number[]): void {
  for (const end of to.lo === to.hi ? (['lo'] as const) : (['lo', 'hi'] as const)) {
    const { data } = cropGrid(from, end, extents);
    to[end].set(data, nth * data.length);
  }
}

/** Takes over a buffer from `spare` if one fits, which spares the page faults of fresh memory. */
function allocate(func: Named, box: Box, spare: ArrayBufferLike[]): TypedArray {
  const count = volumeOf(box);
  const bytes = count * bytesOf(func.type);
  const Storage = storageFor(func.type);
  const fitting = spare.findIndex((buffer) => buffer.byteLength >= bytes && buffer.byteLength <= 2 * bytes);
  if (fitting >= 0) return new Storage(spare.splice(fitting, 1)[0] as ArrayBuffer, 0, count);
  try {
    if (count <= MAX_ELEMENTS) return new Storage(count);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return refuse(
    `\`${func.name}\` is needed over ${printExtents(box)} points (${printGiB(bytes)}), more than the reference evaluator can hold`,
    {
      span: func.span,
      help: 'clamp the coordinates at which it is read or updated, or use smaller extents',
    },
  );
}
