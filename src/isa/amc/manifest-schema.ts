import * as z from 'zod/mini';
import { productOf } from '../../support/integers.js';
import { bytesOf } from '../../support/scalar-type.js';
import { manifestPieces, type Problem, parseManifest } from '../manifest-schema.js';
import { machineSchema } from '../resolve-machine.js';
import { AMC_PARAMETERS, QUADRANTS } from './machine.js';
import type { AmcManifest, Buffer } from './manifest.js';
import { checkAmcMachine } from './resolve.js';

const FORMAT_VERSION = 1;
const MOST_ELEMENTS = 2 ** 31 - 1;
const ADDRESSES = 2 ** 32;
const HOME_ALIGNMENT = 4096;

/** Checks the parsed content of a `manifest.json`. */
export function parseAmcManifest(json: unknown): AmcManifest {
  return parseManifest<AmcManifest>(json, FORMAT_VERSION, manifestSchema(), misfits);
}

function manifestSchema() {
  const { natural, positive, name, fileName, type, common } = manifestPieces();
  const buffer = z.object({
    array: name,
    type,
    address: natural,
    extents: z.array(positive),
    strides: z.array(z.int()),
  });
  const step = z.discriminatedUnion('kind', [
    z.object({ kind: z.enum(['place', 'collect']), buffer }),
    z.object({ kind: z.literal('kernel'), kernel: fileName, stage: z.string() }),
    z.object({ kind: z.literal('host'), program: fileName, stage: z.string() }),
  ]);
  const cycles = z.number().check(z.gte(0));
  const loop = z.object({
    kernel: z.string(),
    loop: z.string(),
    trips: natural,
    pipelined: z.boolean(),
    ii: cycles,
    resourceBound: cycles,
    recurrenceBound: cycles,
    stages: natural,
    loadToUse: cycles,
    spills: natural,
  });
  return z.object({
    formatVersion: z.literal(FORMAT_VERSION),
    target: z.literal('amc'),
    ...common,
    machine: machineSchema(AMC_PARAMETERS),
    params: z.array(z.object({ name, type, default: z.optional(z.number()), address: natural })),
    bytesInUse: natural,
    homes: z.array(z.object({ from: natural, to: natural, quadrant: natural })),
    steps: z.array(step),
    loops: z.array(loop),
  });
}

function* misfits({ machine, params, bytesInUse, homes, steps }: AmcManifest): Generator<Problem> {
  checkAmcMachine(machine);
  if (bytesInUse > ADDRESSES) yield ['bytesInUse', 'addresses have only 32 bits'];
  for (const [at, { type, address }] of params.entries()) {
    if (address + bytesOf(type) > bytesInUse) yield [`params[${at}].address`, `only ${bytesInUse} bytes are in use`];
  }
  for (const [at, { from, to, quadrant }] of homes.entries()) {
    if (from % HOME_ALIGNMENT !== 0 || to % HOME_ALIGNMENT !== 0)
      yield [`homes[${at}]`, `expected multiples of ${HOME_ALIGNMENT}`];
    if (to < from || from < (homes[at - 1]?.to ?? 0) || to > ADDRESSES)
      yield [`homes[${at}]`, 'expected 32-bit addresses in rising order'];
    if (quadrant >= QUADRANTS) yield [`homes[${at}].quadrant`, `expected 0 to ${QUADRANTS - 1}`];
  }
  for (const [at, step] of steps.entries()) {
    const problem = 'buffer' in step && misfitOf(step.buffer, bytesInUse);
    if (problem) yield [`steps[${at}].buffer`, problem];
  }
}

function misfitOf({ type, address, extents, strides }: Buffer, bytesInUse: number): string | undefined {
  if (strides.length !== extents.length) return 'expected a stride for each extent';
  if (productOf(extents) > MOST_ELEMENTS) return 'the array is too large';
  const reach = (pick: (a: number, b: number) => number): number =>
    extents.reduce((sum, extent, axis) => sum + pick(0, (extent - 1) * strides[axis]), address);
  const [from, to] = [reach(Math.min), reach(Math.max) + bytesOf(type)];
  if (from < 0 || to > bytesInUse) return `it takes bytes ${from} to ${to - 1}, but only ${bytesInUse} are in use`;
  return undefined;
}
