/** What the front end lets a schedule do with each name: a Func, a Func of tuples or a State. */
import type { Loops } from '../backends/search-space.js';
import { dimsOf } from '../ir/dimensions.js';
import { writtenName } from '../ir/directives.js';
import { isDynamic } from '../ir/domain.js';
import type { RVar } from '../ir/expr.js';
import { loopOfEachFunc, resultsOf } from '../ir/iterations.js';
import { independentRVars, reductionOf } from '../ir/reduction.js';
import { calleesOf, pureDimensions, type ScheduledFunc, type ScheduledPipeline } from '../ir/scheduled.js';
import type { Subject } from '../ir/written.js';
import { mayVanish } from '../passes/funcs/inline.js';
import { present } from '../support/invariant.js';

export interface Schedulable extends Pick<Subject, 'name' | 'funcs'> {
  readonly vars: readonly string[];
  /** Whether it can be inlined. */
  readonly mayVanish: boolean;
  /** For each of its definitions, the loops that a directive can name. */
  readonly loops: readonly Loops[];
  /** Those that it might be computed at. */
  readonly consumers: Schedulable[];
}

export function schedulables(subjects: readonly Subject[], pipeline: ScheduledPipeline): Schedulable[] {
  const funcs = new Map(pipeline.funcs.map((func) => [func.name, func]));
  const funcNamed = (name: string): ScheduledFunc => present(funcs.get(name), name);
  const all = subjects.map(
    ({ name, funcs: own, definitions }): Schedulable => ({
      name,
      funcs: own,
      vars: funcNamed(own[0]).vars,
      mayVanish: own.every((func) => mayVanish(funcNamed(func), pipeline)),
      loops: definitions.map((made) => commonTo(made.map(({ func, stage }) => loopsOf(name, funcNamed(func), stage)))),
      consumers: [],
    }),
  );
  const results = new Set(resultsOf(pipeline).map(({ name }) => name));
  const loops = loopOfEachFunc(pipeline);
  const single = new Map(all.flatMap((one) => (`${one.funcs}` === one.name ? [[one.name, one] as const] : [])));
  for (const [name, reader] of single) {
    for (const callee of calleesOf(funcNamed(name)))
      if (!results.has(callee) && loops.get(callee) === loops.get(name)) single.get(callee)?.consumers.push(reader);
  }
  return all;
}

/** A directive on a tuple applies to each of its parts. */
function commonTo(all: readonly Loops[]): Loops {
  const [first] = all;
  if (!first) return { free: [], reduced: [], partOf: ({ name }) => name };
  const shared = (kind: 'free' | 'reduced'): RVar[] =>
    first[kind].filter(({ name }) => all.every((loops) => loops[kind].some((other) => other.name === name)));
  return { ...first, free: shared('free'), reduced: shared('reduced') };
}

function loopsOf(subject: string, func: ScheduledFunc, stage: number): Loops {
  const update = func.updates[stage - 1];
  const pure = update ? pureDimensions(func, update).map((dim) => dimsOf(func)[dim]) : dimsOf(func);
  // An update of a tuple may have a loop over its parts, which no statement can name.
  const isWritten = ({ name }: RVar): boolean => writtenName(name) !== `${subject}.step`;
  const rvars = update && !isDynamic(update.domain) ? update.domain.vars.filter(isWritten) : [];
  const independent = update ? independentRVars(func, update) : new Set<string>();
  const written = (dims: readonly RVar[]): RVar[] =>
    dims.filter(({ extent }) => extent > 1).map((dim) => ({ ...dim, name: writtenName(dim.name) }));
  const taken = new Set([...func.vars, ...rvars.map(({ name }) => name)]);
  const unused = (name: string): string => (taken.has(name) ? unused(`${name}_`) : name);
  return {
    free: written([...rvars.filter(({ name }) => independent.has(name)), ...pure]),
    reduced: written(update && reductionOf(func, update) ? rvars.filter(({ name }) => !independent.has(name)) : []),
    partOf: ({ name }, suffix) => unused(`${name.replace('.', '')}${suffix}`),
  };
}
