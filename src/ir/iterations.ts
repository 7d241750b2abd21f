/**
 * Loops at run time. A State has one name within a trip and another after its loop, so each name has one value wherever
 * it can be read, and passes may inline and add Funcs as ever. What a Func reads decides which loop it runs in.
 */

import { getOrInsert } from '../support/collections.js';
import { productOf } from '../support/integers.js';
import { present } from '../support/invariant.js';
import { type ArrayDeclaration, type Func, funcExprs, type Iteration, type Pipeline, type State } from './pipeline.js';
import { visit } from './traverse.js';

export const iterationsOf = ({ iterations = [] }: Pipeline): readonly Iteration[] => iterations;

export const statesOf = (pipeline: Pipeline): State[] => iterationsOf(pipeline).flatMap(({ states }) => states);

/** The arrays that no Func defines: each State within its loop, and after it. */
export const carriedArrays = (pipeline: Pipeline): ArrayDeclaration[] =>
  statesOf(pipeline).flatMap(({ current, final, type, extents, span }) =>
    [current, final].map((name) => ({ name, type, extents, span })),
  );

/** What the program calls an array. */
export const writtenArrayName = (pipeline: Pipeline, name: string): string =>
  statesOf(pipeline).find(({ current, final }) => name === current || name === final)?.name ?? name;

/** The Funcs that must be stored whole, with their extents: the Outputs, and those that a loop takes. */
export const resultsOf = (pipeline: Pipeline): ArrayDeclaration[] => [
  ...pipeline.outputs,
  ...statesOf(pipeline).flatMap(({ initial, next, type, extents, span }) =>
    [initial, next].map((name) => ({ name, type, extents, span })),
  ),
  ...iterationsOf(pipeline).flatMap(({ until, span }): ArrayDeclaration[] =>
    until ? [{ name: until, type: 'bool', extents: [], span }] : [],
  ),
];

/** For each carried array, the Funcs that it needs. */
export function sourcesOfCarried(pipeline: Pipeline): Map<string, string[]> {
  return new Map(
    iterationsOf(pipeline).flatMap(({ states, until }) =>
      states.flatMap(({ initial, next, current, final }) =>
        [current, final].map((name): [string, string[]] => [name, [initial, next, ...(until ? [until] : [])]]),
      ),
    ),
  );
}

/** The loops around what runs in `counter`'s, from that one outwards. */
export function loopsAround(pipeline: Pipeline, counter: string | undefined): Iteration[] {
  const own = iterationsOf(pipeline).find((iteration) => iteration.counter === counter);
  return own ? [own, ...loopsAround(pipeline, own.parent)] : [];
}

/** Our guess at the trips of a loop that may end early, or whose limit is a Param. */
const USUAL_TRIPS = 16;

/** For cost models: how often the body of `counter`'s loop runs. */
export const expectedTrips = (pipeline: Pipeline, counter: string | undefined): number =>
  productOf(
    loopsAround(pipeline, counter).map(({ limit, until }) =>
      typeof limit === 'string' ? USUAL_TRIPS : Math.min(limit, until ? USUAL_TRIPS : Infinity),
    ),
  );

/** For each Func that changes from trip to trip, the counter of the innermost loop in which it does. */
export function loopOfEachFunc(pipeline: Pipeline): Map<string, string> {
  const loops = new Map<string, string>();
  if (iterationsOf(pipeline).length === 0) return loops;
  const depths = new Map<string, number>();
  for (const { counter, parent, states } of iterationsOf(pipeline)) {
    depths.set(counter, loopsAround(pipeline, counter).length);
    loops.set(counter, counter);
    for (const { current, final } of states) {
      loops.set(current, counter);
      if (parent) loops.set(final, parent);
    }
  }
  const depthOf = (name: string): number => depths.get(loops.get(name) ?? '') ?? 0;
  for (const func of pipeline.funcs) {
    visit(funcExprs(func), (expr) => {
      if ((expr.kind === 'call' || expr.kind === 'param') && depthOf(expr.name) > depthOf(func.name))
        loops.set(func.name, present(loops.get(expr.name), expr.name));
    });
  }
  return loops;
}

export interface LoopNest<F> {
  readonly iteration: Iteration;
  readonly body: readonly Nested<F>[];
}

export type Nested<F> = F | LoopNest<F>;

export const isLoopNest = <F extends object>(item: Nested<F>): item is LoopNest<F> => 'iteration' in item;

export const funcsIn = <F extends object>(items: readonly Nested<F>[]): F[] =>
  items.flatMap((item) => (isLoopNest(item) ? funcsIn(item.body) : [item]));

/** The Funcs in the order in which they run. One that a loop does not change comes before that loop. */
export function nestFuncs<F extends Func>(pipeline: Pipeline & { readonly funcs: readonly F[] }): Nested<F>[] {
  const funcs: readonly F[] = pipeline.funcs;
  const open = new Set(iterationsOf(pipeline));
  if (open.size === 0) return [...funcs];
  const loops = loopOfEachFunc(pipeline);
  const bodies = new Map<string | undefined, Nested<F>[]>();
  const bodyOf = (counter: string | undefined): Nested<F>[] => getOrInsert(bodies, counter, () => []);
  const close = (iteration: Iteration | undefined): void => {
    if (iteration && open.delete(iteration))
      bodyOf(iteration.parent).push({ iteration, body: bodyOf(iteration.counter) });
  };
  const owners = new Map([...open].flatMap((iteration) => iteration.states.map(({ final }) => [final, iteration])));
  for (const func of funcs) {
    // All that a loop needs comes before the first reader of its results.
    visit(funcExprs(func), (expr) => expr.kind === 'call' && close(owners.get(expr.name)));
    bodyOf(loops.get(func.name)).push(func);
  }
  for (const iteration of [...open]) close(iteration);
  return bodyOf(undefined);
}
