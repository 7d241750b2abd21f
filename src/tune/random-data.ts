/** A schedule that is tuned on random data may be a poor one, where data decide how long loops run. */
import { boundOf, domainOf } from '../ir/domain.js';
import { iterationsOf, sourcesOfCarried } from '../ir/iterations.js';
import { funcExprs, type Pipeline } from '../ir/pipeline.js';
import { calleesOf } from '../ir/scheduled.js';
import { callsIn, reductionsIn } from '../ir/traverse.js';
import type { Diagnostic } from '../support/diagnostic.js';

/** `random` are the Inputs that were not given. */
export function randomDataWarnings(pipeline: Pipeline, random: readonly string[]): Diagnostic[] {
  const deciding = arraysThatDecideTrips(pipeline);
  const names = random.filter((name) => deciding.has(name));
  if (names.length === 0) return [];
  const message = `the trips of this program's loops depend on random data in ${names.map((name) => `\`${name}\``).join(', ')}`;
  return [
    { severity: 'warning', message, help: 'the best schedule for real data may be another; bring those with `-i`' },
  ];
}

function arraysThatDecideTrips(pipeline: Pipeline): Set<string> {
  const counts = pipeline.funcs
    .flatMap((func) => [...func.updates.map(({ domain }) => domain), ...reductionsIn(funcExprs(func)).map(domainOf)])
    .flatMap(({ vars, where }) => vars.flatMap((rvar) => (rvar.isDynamic ? boundOf(rvar, where) : [])));
  const conditions = iterationsOf(pipeline).flatMap(({ until }) => until ?? []);
  const sources = new Map<string, Iterable<string>>([
    ...pipeline.funcs.map((func) => [func.name, calleesOf(func)] as const),
    ...sourcesOfCarried(pipeline),
  ]);
  const deciding = new Set([...conditions, ...callsIn(counts).map(({ name }) => name)]);
  for (const name of deciding) for (const source of sources.get(name) ?? []) deciding.add(source);
  return deciding;
}
