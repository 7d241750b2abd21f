/** The random programs reach each construct, in the part of the program that feeds an Output. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type LoadedProgram, loadProgram } from '../../src/api/program.js';
import { domainOf, isDynamic, levelsOf } from '../../src/ir/domain.js';
import type { Expr, RDom } from '../../src/ir/expr.js';
import { iterationsOf, loopOfEachFunc, statesOf } from '../../src/ir/iterations.js';
import { funcExprs } from '../../src/ir/pipeline.js';
import { reductionOf } from '../../src/ir/reduction.js';
import { callsIn, findNodes, freeVariables, readsData, reductionsIn } from '../../src/ir/traverse.js';
import { nameOf } from './profile.js';
import { amcDynamic, hbmPimDynamic, simbDynamic } from './targets/dynamic.js';
import { runOptionsOf, type Trial, trialsFor } from './trial.js';

const TRIALS = 1000;

function constructsOf(trial: Trial, { pipeline, schedule }: LoadedProgram): Record<string, boolean> {
  const { source, options, samples } = trial;
  const { funcs } = pipeline;
  const [loops, states, loopOf] = [iterationsOf(pipeline), statesOf(pipeline), loopOfEachFunc(pipeline)];
  const exprs = funcs.flatMap(funcExprs);
  const paramsIn = (roots: readonly Expr[]) => findNodes(roots, (expr) => expr.kind === 'param');
  const indexParams = paramsIn(callsIn(exprs).flatMap(({ args }) => args));
  const givenAs = (limit: number | string) => (typeof limit === 'string' ? options.params?.[limit] : limit);
  const nextOf = ({ next }) => funcs.find(({ name }) => name === next);
  const copied = (state) => (({ value }) => value.kind === 'call' && value.name)(nextOf(state));
  const placedInLoop = (kind: string) =>
    schedule.some(({ func, placement }) => placement?.kind === kind && loopOf.has(func));
  const hasFunc = (pattern: RegExp) => funcs.some(({ name }) => pattern.test(name));

  const updates = funcs.flatMap((func) => func.updates.map((update) => ({ func, update, domain: update.domain })));
  const dynamic = updates.filter(({ domain }) => isDynamic(domain));
  const inline = reductionsIn(exprs).map(domainOf).filter(isDynamic);
  const domains: RDom[] = [...inline, ...dynamic.map(({ domain }) => domain)];
  const levels = domains.map(levelsOf);
  const counts = levels.flat().flatMap((level) => (level.kind === 'loop' && level.bound ? level.bound.args[1] : []));
  const countUses = (pattern: RegExp) =>
    counts.some((count) => [...freeVariables(count)].some((name) => pattern.test(name)));
  const flavourOf = (name: string) => samples[name]?.[2];
  const countReads = (holds: (name: string) => boolean) => callsIn(counts).some(({ name }) => holds(name));
  const scatters = ({ update }) => update.args.some(readsData);
  const tupleUpdates = updates.filter(({ func }) => /\.\d/.test(func.name));

  return {
    'a State with updates in place': states.some(
      (state) => copied(state) === state.current && nextOf(state).updates.length > 0,
    ),
    'a State that its next value reads elsewhere': states.some((state) => hasFunc(new RegExp(`^${state.name}v`))),
    'a State that takes another': states.some((state) =>
      states.some((other) => other !== state && copied(state) === other.current),
    ),
    'a scalar State': states.some(({ extents }) => extents.length === 0),
    until: loops.some(({ until }) => until),
    'a Param as the limit': loops.some(({ limit }) => typeof limit === 'string'),
    'no trips': loops.some(({ limit }) => limit === 0),
    'a limit under 0': loops.some(({ limit }) => givenAs(limit) < 0),
    'the counter as an index': indexParams.some(({ range }) => range),
    'the counter as the index of an update': paramsIn(updates.flatMap(({ update }) => update.args)).some(
      ({ range }) => range,
    ),
    'nested loops': loops.some(({ parent }) => parent),
    'two loops over one State': new Set(states.map(({ name }) => name)).size < states.length,
    'an invariant Func in a loop': funcs.some(({ name, span }) => !loopOf.has(name) && isInBlock(source, span.line)),
    'a host Func in a loop': placedInLoop('host'),
    ...(options.target !== 'hbm-pim' && { 'compute_at in a loop': placedInLoop('at') }),
    'a bound from an Input': countReads((name) => name.startsWith('a')),
    'a bound from a Func': countReads((name) => name.startsWith('f')),
    'a bound from a State': countReads((name) => name.includes('current')),
    'a bound from a Var': countUses(/^[xy]$/),
    'a bound from an RVar': countUses(/^r/),
    'a bound from a Param': paramsIn(counts).some(({ range }) => !range),
    'a bound from a counter': paramsIn(counts).some(({ range }) => range),
    'lengths under 1, and one very long': countReads((name) => flavourOf(name) === 'lengths'),
    'rows by their offsets': countReads((name) => flavourOf(name) === 'offsets'),
    'two dynamic dimensions': domains.some(({ vars }) => vars.filter((rvar) => rvar.isDynamic).length > 1),
    'an outer where': levels.some((own) =>
      own.some(({ kind }, at) => kind === 'guard' && own[at + 1]?.kind === 'loop'),
    ),
    'an inner where': levels.some((own) => own.at(-1)?.kind === 'guard'),
    'a dynamic inline reduction': inline.length > 0,
    'a dynamic reduction update': dynamic.some((own) => reductionOf(own.func, own.update) && !scatters(own)),
    'a dynamic scatter': dynamic.some(scatters),
    'a dynamic ordered update': dynamic.some(({ func, update }) => !reductionOf(func, update)),
    'a Param as an index': indexParams.some(({ range }) => !range),
    'a bound on a Param': pipeline.paramBounds !== undefined,
    'a box on a Func': hasFunc(/^f\d+_\w+_\d+$/),
    'a tuple with a reduction': tupleUpdates.some(({ func, update }) => reductionOf(func, update)),
    'a tuple with a scatter': tupleUpdates.some(scatters),
    'a tuple with a dynamic update': tupleUpdates.some(({ domain }) => isDynamic(domain)),
    'a tuple whose parts read each other': hasFunc(/\.before/),
    'a tuple with a recurrence': hasFunc(/\.packed/),
    argmin: source.includes('argmin(') && reductionsIn(exprs).some(({ isSearch }) => isSearch),
    argmax: source.includes('argmax(') && reductionsIn(exprs).some(({ isSearch }) => isSearch),
    'five dimensions': funcs.some(({ vars }) => vars.length === 5),
    'six dimensions': funcs.some(({ vars }) => vars.length === 6),
    'a type name': /Input<T>/.test(source),
    'a type from -D': options.defines !== undefined,
    real: /Input<real>/.test(source) && options.defines === undefined,
    resident: pipeline.inputs.some(({ isResident }) => isResident),
    '--host auto': options.host === 'auto' && /\b(bf16|f64|f32)\(/.test(source),
  };
}

function isInBlock(source: string, line: number): boolean {
  const before = source.split('\n').slice(0, line - 1);
  return before.filter((text) => text.startsWith('iterate')).length > before.filter((text) => text === '}').length;
}

test.for([simbDynamic, hbmPimDynamic, amcDynamic].map((profile) => [nameOf(profile), profile] as const))(
  'programs of %s use every construct of loops, bounds from data and tuples',
  ([, profile]) => {
    const reached = new Map<string, boolean>();
    for (const trial of fc.sample(trialsFor(profile), { seed: 1, numRuns: TRIALS })) {
      for (const [name, isUsed] of Object.entries(constructsOf(trial, loadProgram(trial.source, runOptionsOf(trial)))))
        reached.set(name, reached.get(name) || isUsed);
      if ([...reached.values()].every(Boolean)) break;
    }
    expect([...reached.keys()].filter((name) => !reached.get(name))).toEqual([]);
  },
);
