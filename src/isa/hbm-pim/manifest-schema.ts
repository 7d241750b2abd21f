import * as z from 'zod/mini';
import { productOf } from '../../support/integers.js';
import { manifestPieces, type Problem, parseManifest } from '../manifest-schema.js';
import { machineSchema } from '../resolve-machine.js';
import { HBM_PIM_PARAMETERS } from './machine.js';
import type { HbmPimManifest } from './manifest.js';
import { ORDERINGS } from './program.js';
import { checkHbmPimMachine } from './resolve.js';

const FORMAT_VERSION = 1;
const MOST_ELEMENTS = 2 ** 31 - 1;
const MOST_PLACES = 2 ** 36;

/** Checks the parsed content of a `manifest.json`. */
export function parseHbmPimManifest(json: unknown): HbmPimManifest {
  return parseManifest<HbmPimManifest>(json, FORMAT_VERSION, manifestSchema(), misfits);
}

function manifestSchema() {
  const { natural, positive, name, fileName, type, common } = manifestPieces();
  const parity = z.enum(['even', 'odd']);
  const layout = z.object({
    array: name,
    offset: z.int(),
    indices: z.array(z.object({ limit: natural, extents: z.array(positive), strides: z.array(z.int()) })),
    starts: z.array(natural),
    digits: z.array(
      z.object({
        count: positive,
        index: z.int().check(z.gte(-1)),
        weight: natural,
        lanes: natural,
        channels: natural,
        addresses: z.int(),
      }),
    ),
    address: natural,
  });
  const step = z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('place'), layout, parity }),
    z.object({ kind: z.literal('collect'), layout, parity, extents: z.array(positive) }),
    z.object({ kind: z.literal('feed'), name, layout, vectors: positive }),
    z.object({ kind: z.literal('kernel'), kernel: fileName, stage: z.string() }),
    z.object({
      kind: z.literal('host'),
      program: fileName,
      stage: z.optional(z.string()),
      work: z.optional(z.string()),
    }),
    z.object({ kind: z.literal('note'), work: z.string() }),
  ]);
  return z.object({
    formatVersion: z.literal(FORMAT_VERSION),
    target: z.literal('hbm-pim'),
    ...common,
    machine: machineSchema(HBM_PIM_PARAMETERS),
    ordering: z.enum(ORDERINGS),
    params: z.array(z.object({ name, type, default: z.optional(z.number()) })),
    steps: z.array(step),
    streamed: z.object({ readBytes: natural, writeBytes: natural }),
  });
}

function* misfits({ machine, steps, streamed }: HbmPimManifest): Generator<Problem> {
  checkHbmPimMachine(machine);
  if (streamed.readBytes + streamed.writeBytes > MOST_PLACES) yield ['streamed', 'it is too large'];
  for (const [at, step] of steps.entries()) {
    if (!('layout' in step)) continue;
    const { indices, starts, digits } = step.layout;
    const path = `steps[${at}].layout`;
    if (step.kind === 'collect' && productOf(step.extents) > MOST_ELEMENTS)
      yield [`steps[${at}].extents`, 'the array is too large'];
    if (starts.length !== indices.length) yield [`${path}.starts`, 'expected one for each index'];
    if (indices.some(({ extents, strides }) => extents.length !== strides.length))
      yield [`${path}.indices`, 'expected a stride for each extent'];
    if (digits.some(({ index }) => index >= indices.length))
      yield [`${path}.digits`, 'one names an index that is not there'];
    if (productOf(digits.map(({ count }) => count)) > MOST_PLACES)
      yield [`${path}.digits`, 'they make too many places'];
  }
}
