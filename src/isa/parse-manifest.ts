/** What checking a `manifest.json` takes for any target. */

import type * as z from 'zod/mini';
import { refuse } from '../support/diagnostic.js';
import { productOf } from '../support/integers.js';
import { leavesOf } from '../support/param-bound.js';
import type { ArraySignature } from './arrays.js';
import { checkFormatVersion, isJsonObject } from './format-version.js';
import { type AnyMachine, isLoopStep, MANIFEST_VERSION, type Manifest } from './manifest.js';
import type { MachineFamily, ParameterTree, ValuesOf } from './parameters.js';
import { checkMachine } from './resolve-machine.js';
import { invalid, type Problem, validate } from './schema.js';

const FILE = 'manifest.json';

/** Gives the function that checks a manifest's JSON. `misfits` finds what is wrong with one that has the right form. */
export function manifestParser<Tree extends ParameterTree, Own extends Manifest<ValuesOf<Tree> & AnyMachine>>(
  family: MachineFamily<Tree>,
  schema: () => z.ZodMiniType<Own>,
  misfits: (manifest: Own) => Iterable<Problem> = () => [],
): (json: unknown) => Own {
  return (json) => {
    if (!isJsonObject(json)) refuse(`${FILE} must hold a JSON object`);
    checkFormatVersion(FILE, json.formatVersion, MANIFEST_VERSION);
    const manifest = validate(schema(), json, FILE);
    checkMachine(family, manifest.machine);
    const problems = [...repeatedNames(manifest), ...misplacedLoops(manifest), ...misfits(manifest)];
    if (problems.length > 0) throw invalid(FILE, problems);
    return manifest;
  };
}

/**
 * `moved` gives the array that a step moves, if any. The first step that moves an input must agree with its
 * declaration. Checking that here refuses the build before any data are read or generated.
 */
export function* misdeclaredInputs<Own extends Manifest>(
  { inputs, steps }: Own,
  moved: (step: Own['steps'][number]) => ArraySignature | undefined,
): Generator<Problem> {
  const unseen = new Map(inputs.map((input) => [input.name, input]));
  for (const [at, step] of steps.entries()) {
    const array = moved(step);
    const input = array && unseen.get(array.name);
    if (!array || !input) continue;
    unseen.delete(input.name);
    const [found, declared] = [array, input].map(({ type, extents }) => `${productOf(extents)} of ${type}`);
    if (found !== declared) yield [`steps[${at}]`, `it moves ${found}, but the input \`${input.name}\` is ${declared}`];
  }
}

function* misplacedLoops({ steps, params, paramBounds = [] }: Manifest): Generator<Problem> {
  const isGiven = (name: string): boolean => params.some((param) => param.name === name && !param.isCounter);
  const unused = new Set(params.flatMap(({ name, type, isCounter }) => (isCounter && type === 'i32' ? name : [])));
  let open = 0;
  for (const [at, step] of steps.entries()) {
    if (!isLoopStep(step)) continue;
    open += step.kind === 'loop' ? 1 : -1;
    if (open < 0) return yield [`steps[${at}]`, 'it ends no loop'];
    if (step.kind !== 'loop') continue;
    if (!unused.delete(step.counter))
      yield [`steps[${at}].counter`, 'expected an i32 param with `isCounter`, of no other loop'];
    if (typeof step.limit === 'string' && !isGiven(step.limit))
      yield [`steps[${at}].limit`, 'expected a number, or the name of a param'];
  }
  if (open > 0) yield ['steps', 'a `loop` has no `endLoop`'];
  for (const [at, { lowest, highest, trips = [] }] of paramBounds.entries()) {
    const unknown = [lowest, highest, ...trips]
      .flatMap(leavesOf)
      .find((leaf) => typeof leaf === 'string' && !isGiven(leaf));
    if (unknown !== undefined) yield [`paramBounds[${at}]`, `there is no param \`${unknown}\``];
  }
}

function* repeatedNames(manifest: Manifest): Generator<Problem> {
  for (const list of ['inputs', 'outputs', 'params'] as const) {
    const seen = new Set<string>();
    for (const [at, { name }] of manifest[list].entries()) {
      if (seen.has(name)) yield [`${list}[${at}].name`, `\`${name}\` is there twice`];
      seen.add(name);
    }
  }
}
