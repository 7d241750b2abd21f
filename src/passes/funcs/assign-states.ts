/**
 * Gives each State one array, and puts the Funcs in the order in which they run. A Func that gives a State its value
 * writes that array itself if nothing still needs the old value; otherwise a copy follows. So this pass comes after all
 * that inline or add Funcs. Afterwards several Funcs have the State's name, and each has the `loop` that it runs in.
 *
 *   next(x) = s(x) / 2; s = next   →   s(x) = s(x), which takes no code; then the update s(x) = s(x) / 2
 *   next(x) = s(x + 1); s = next   →   next(x) = s(x + 1); s(x) = next(x)
 */
import { boxFromOrigin } from '../../ir/dimensions.js';
import type { Call } from '../../ir/expr.js';
import {
  funcsIn,
  isLoopNest,
  iterationsOf,
  type LoopNest,
  type Nested,
  nestFuncs,
  resultsOf,
  statesOf,
} from '../../ir/iterations.js';
import { type Func, type State, updateExprs } from '../../ir/pipeline.js';
import {
  calleesOf,
  definitionsOf,
  isOnHost,
  mapFuncExprs,
  type ScheduledFunc,
  type ScheduledPipeline,
} from '../../ir/scheduled.js';
import { callsIn } from '../../ir/traverse.js';
import { groupBy } from '../../support/collections.js';
import { present } from '../../support/invariant.js';
import type { Simplifier } from '../exprs/simplify.js';

export function assignStates<P extends ScheduledPipeline>(pipeline: P, exprs: Simplifier): P {
  if (iterationsOf(pipeline).length === 0) return pipeline;
  const nested = nestFuncs<ScheduledFunc>(pipeline);
  const assigner = new Assigner(pipeline, funcsIn(nested), exprs);
  const ordered = assigner.arrange(nested, undefined);
  const nameOf = (name: string): string => assigner.renamed.get(name) ?? name;
  const rename = exprs.rewriter((expr) => (expr.kind === 'call' ? { ...expr, name: nameOf(expr.name) } : expr));
  const funcs = ordered.map((func) =>
    asUpdateIfInPlace({ ...mapFuncExprs(func, rename), name: nameOf(func.name) }, exprs),
  );
  const iterations = iterationsOf(pipeline).map((iteration) => ({
    ...iteration,
    states: iteration.states.map((state) => ({ ...state, array: nameOf(state.current) })),
  }));
  return { ...pipeline, funcs, iterations };
}

/** Its pure definition leaves its array as it is, and takes no code. */
export const keepsArray = ({ name, value }: Func): boolean => value.kind === 'call' && value.name === name;

const isAtOwnPoint = ({ vars }: Func, { args }: Call): boolean =>
  args.length === vars.length && args.every((arg, dim) => arg.kind === 'var' && arg.name === vars[dim]);

/** A pure definition may run twice at a point, and an update may not. */
function asUpdateIfInPlace(func: ScheduledFunc, exprs: Simplifier): ScheduledFunc {
  const { name, type, vars, value, span } = func;
  if (keepsArray(func) || !callsIn([value]).some((read) => read.name === name)) return func;
  const kept = exprs.call(name, type, vars, span);
  return { ...func, value: kept, updates: definitionsOf(func), stages: [undefined, ...func.stages] };
}

class Assigner {
  /** The arrays that are stored in a State's. */
  readonly renamed = new Map<string, string>();
  private readonly funcs: ReadonlyMap<string, ScheduledFunc>;
  private readonly positions: ReadonlyMap<string, number>;
  private readonly readers: ReadonlyMap<string, readonly { reader: ScheduledFunc }[]>;
  /** Outputs that are only a State's last value. */
  private readonly views = new Map<string, State>();

  constructor(
    private readonly pipeline: ScheduledPipeline,
    order: readonly ScheduledFunc[],
    private readonly exprs: Simplifier,
  ) {
    this.funcs = new Map(order.map((func) => [func.name, func]));
    this.positions = new Map(order.map(({ name }, position) => [name, position]));
    const reads = order.flatMap((reader) => [...calleesOf(reader)].map((name) => ({ name, reader })));
    this.readers = groupBy(reads, ({ name }) => name);
    for (const state of statesOf(pipeline)) this.nameArray(state);
  }

  arrange(items: readonly Nested<ScheduledFunc>[], loop: string | undefined): ScheduledFunc[] {
    return items.flatMap((item) => {
      if (isLoopNest(item)) return this.arrangeLoop(item, items);
      const state = this.views.get(item.name);
      return state ? this.copy(state, state.final, loop) : { ...item, loop };
    });
  }

  private arrangeLoop({ iteration, body }: LoopNest<ScheduledFunc>, around: readonly Nested<ScheduledFunc>[]) {
    const { counter, parent, states } = iteration;
    const place = around.findIndex((item) => isLoopNest(item) && item.iteration === iteration);
    const before = new Set(funcsIn(around.slice(0, place)).map(({ name }) => name));
    const starts = states.flatMap((state) => {
      const initial = this.funcOf(state.initial);
      const isSpent =
        around.includes(initial) &&
        resultsOf(this.pipeline).filter(({ name }) => name === initial.name).length === 1 &&
        this.readersOf(initial.name).every((reader) => before.has(this.rootOf(reader).name));
      return isSpent && this.store(initial, state) ? [] : this.copy(state, initial.name, parent);
    });
    const ends = states.flatMap((state) => {
      const next = this.funcOf(state.next);
      const isInPlace = body.includes(next) && this.mayOverwrite(next, state) && this.store(next, state);
      return isInPlace ? [] : this.copy(state, next.name, counter);
    });
    return [...starts, ...this.arrange(body, counter), ...ends];
  }

  /** Whether each element's old value is last read as its new one is computed. */
  private mayOverwrite(next: ScheduledFunc, { current }: State): boolean {
    const isEarlier = (reader: ScheduledFunc): boolean => this.positionOf(this.rootOf(reader)) < this.positionOf(next);
    return (
      this.readersOf(current).every((reader) => reader === next || isEarlier(reader)) &&
      callsIn([next.value]).every((read) => read.name !== current || isAtOwnPoint(next, read)) &&
      callsIn(next.updates.flatMap(updateExprs)).every((read) => read.name !== current)
    );
  }

  /** Makes a Func write a State's array, if it has that array's shape and place. */
  private store(func: ScheduledFunc, state: State): boolean {
    const fits =
      !this.renamed.has(func.name) &&
      JSON.stringify(func.region) === JSON.stringify(boxFromOrigin(state.extents)) &&
      isOnHost(func) === isOnHost(this.funcOf(state.next)) &&
      func.stages.every((stage) => !stage?.nested.length);
    if (fits) this.renamed.set(func.name, this.arrayOf(state));
    return fits;
  }

  /** A State lies where its next value is computed. */
  private copy(state: State, source: string, loop: string | undefined): ScheduledFunc {
    const { type, span } = state;
    const next = this.funcOf(state.next);
    const { vars } = next;
    const value = this.exprs.call(source, type, vars, span);
    const placement = isOnHost(next) ? next.placement : undefined;
    const func = { name: this.arrayOf(state), type, vars, value, updates: [], span };
    return { ...func, region: boxFromOrigin(state.extents), placement, stages: [undefined], origin: state.name, loop };
  }

  private nameArray(state: State): void {
    const { outputs } = this.pipeline;
    const isView = (func: ScheduledFunc): boolean =>
      func.value.kind === 'call' &&
      isAtOwnPoint(func, func.value) &&
      func.value.name === state.final &&
      func.updates.length === 0 &&
      !func.stages[0] &&
      (!isOnHost(func) || isOnHost(this.funcOf(state.next))) &&
      outputs.some(({ name }) => name === func.name);
    const view = this.readersOf(state.final).find(isView);
    if (view) this.views.set(view.name, state);
    const isFree = !this.funcs.has(state.name) && ![...this.renamed.values()].includes(state.name);
    const array = view?.name ?? (isFree ? state.name : state.current);
    this.renamed.set(state.current, array).set(state.final, array);
  }

  private arrayOf({ current }: State): string {
    return present(this.renamed.get(current), current);
  }

  private funcOf(name: string): ScheduledFunc {
    return present(this.funcs.get(name), name);
  }

  private positionOf({ name }: Func): number {
    return present(this.positions.get(name), name);
  }

  private readersOf(name: string): ScheduledFunc[] {
    return (this.readers.get(name) ?? []).map(({ reader }) => reader);
  }

  /** A Func with `compute_at` runs when its consumer does. */
  private rootOf(func: ScheduledFunc): ScheduledFunc {
    const consumer = func.placement?.kind === 'at' && this.funcs.get(func.placement.func);
    return consumer ? this.rootOf(consumer) : func;
  }
}
