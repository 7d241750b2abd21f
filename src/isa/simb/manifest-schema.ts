import * as z from 'zod/mini';
import { manifestPieces, type Problem, parseManifest } from '../manifest-schema.js';
import { machineSchema } from '../resolve-machine.js';
import { VECTOR_BYTES, WORD_BYTES } from './instructions.js';
import { SIMB_PARAMETERS, vaultCount } from './machine.js';
import type { SimbManifest } from './manifest.js';
import { checkSimbMachine } from './resolve.js';

const FORMAT_VERSION = 1;

/** Checks the parsed content of a `manifest.json`. */
export function parseSimbManifest(json: unknown): SimbManifest {
  return parseManifest<SimbManifest>(json, FORMAT_VERSION, manifestSchema(), misfits);
}

/** Built on demand, to keep it out of the start-up of commands that read no manifest. */
function manifestSchema() {
  const { natural, positive, name, fileName, type, signature, common } = manifestPieces();
  const dimension = z.object({
    origin: z.int(),
    tile: positive,
    spacing: natural,
    stride: z.int(),
    digits: z.array(z.object({ count: positive, pes: z.int(), bytes: z.int() })),
  });
  const buffer = z.object({
    ...signature,
    base: natural,
    dimensions: z.array(dimension),
    broadcast: z.optional(z.boolean()),
  });
  const step = z.discriminatedUnion('kind', [
    z.object({ kind: z.enum(['place', 'collect']), buffer }),
    z.object({ kind: z.literal('kernel'), kernel: fileName, stage: z.string() }),
    z.object({ kind: z.literal('host'), program: fileName, stage: z.string() }),
  ]);
  return z.object({
    formatVersion: z.literal(FORMAT_VERSION),
    target: z.literal('simb'),
    ...common,
    machine: machineSchema(SIMB_PARAMETERS),
    params: z.array(z.object({ name, type, default: z.optional(z.number()), vsmAddress: natural })),
    bankBytesInUse: z.array(natural),
    steps: z.array(step),
  });
}

function* misfits({ machine, params, bankBytesInUse, steps }: SimbManifest): Generator<Problem> {
  checkSimbMachine(machine);
  if (bankBytesInUse.length > vaultCount(machine)) {
    yield ['bankBytesInUse', `the machine has only ${vaultCount(machine)} vaults`];
  }
  if (bankBytesInUse.some((bytes) => bytes > machine.bankBytes)) {
    yield ['bankBytesInUse', `a bank has only ${machine.bankBytes} bytes`];
  }
  for (const [index, { vsmAddress }] of params.entries()) {
    if (vsmAddress % WORD_BYTES !== 0 || vsmAddress + VECTOR_BYTES > machine.vsmBytes) {
      yield [`params[${index}].vsmAddress`, `expected a multiple of ${WORD_BYTES} within the VSM`];
    }
  }
  for (const [index, step] of steps.entries()) {
    if ('buffer' in step && step.buffer.dimensions.length !== step.buffer.extents.length) {
      yield [`steps[${index}].buffer.dimensions`, 'expected one for each extent'];
    }
  }
}
