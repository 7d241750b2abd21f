import * as z from 'zod/mini';
import { type Diagnostic, PimcError, refuse } from '../../support/diagnostic.js';
import { SCALAR_TYPES } from '../../support/scalar-type.js';
import { checkFormatVersion, isJsonObject } from '../format-version.js';
import { machineSchema } from '../resolve-machine.js';
import { VECTOR_BYTES, WORD_BYTES } from './instructions.js';
import { SIMB_PARAMETERS, vaultCount } from './machine.js';
import type { SimbManifest } from './manifest.js';
import { checkSimbMachine } from './resolve.js';

const FORMAT_VERSION = 1;
const MOST_DIAGNOSTICS = 10;

/** Checks the parsed content of a `manifest.json`. */
export function parseSimbManifest(json: unknown): SimbManifest {
  if (!isJsonObject(json)) refuse('manifest.json must hold a JSON object');
  checkFormatVersion('manifest.json', json.formatVersion, FORMAT_VERSION);
  const result = z.safeParse(manifestSchema(), json, { error: describeIssue });
  if (!result.success) throw invalid(result.error.issues.map(({ path, message }) => [printPath(path), message]));
  const manifest: SimbManifest = result.data;
  checkSimbMachine(manifest.machine);
  const problems = [...misfits(manifest)];
  if (problems.length > 0) throw invalid(problems);
  return manifest;
}

/** Built on demand, to keep it out of the start-up of commands that read no manifest. */
function manifestSchema() {
  const natural = z.int().check(z.gte(0));
  const positive = z.int().check(z.gte(1));
  const name = z.string().check(z.minLength(1));
  // These become paths in the build folder, and must not lead out of it.
  const fileName = z.string().check(z.regex(/^\w[\w.-]*$/, { error: 'expected a plain file name, with no folder' }));
  const type = z.enum(SCALAR_TYPES);
  const signature = { name, type, extents: z.array(positive) };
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
    machineName: z.string(),
    machine: machineSchema(SIMB_PARAMETERS),
    inputs: z.array(z.object({ ...signature, feedsFloatSum: z.boolean() })),
    outputs: z.array(z.object(signature)),
    params: z.array(z.object({ name, type, default: z.optional(z.number()), vsmAddress: natural })),
    bankBytesInUse: z.array(natural),
    steps: z.array(step),
    bound: z.object({ cycles: z.number(), limitedBy: z.string() }),
  });
}

/** As in `steps[0].buffer`. Zod has this in `z.core`, but naming that puts all its locales in the bundle. */
const printPath = (path: readonly PropertyKey[]): string =>
  path.map((key, i) => (typeof key === 'number' ? `[${key}]` : `${i > 0 ? '.' : ''}${String(key)}`)).join('');

function describeIssue(issue: z.core.$ZodRawIssue): string {
  if (issue.input === undefined) return 'it is missing';
  switch (issue.code) {
    case 'invalid_type':
      return `expected ${issue.expected}`;
    case 'invalid_value':
      return `expected one of ${issue.values.join(', ')}`;
    case 'too_small':
      return issue.origin === 'string' ? 'it is empty' : `expected at least ${issue.minimum}`;
    case 'unrecognized_keys':
      return `unknown key ${issue.keys.join(', ')}`;
    case 'invalid_union':
      return 'expected one of place, collect, kernel, host';
    default:
      return 'it is not valid';
  }
}

type Problem = readonly [path: string, message: string];

function* misfits({ machine, params, bankBytesInUse, steps }: SimbManifest): Generator<Problem> {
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

function invalid(problems: readonly Problem[]): PimcError {
  const diagnose = ([path, message]: Problem): Diagnostic => ({
    severity: 'error',
    message: `manifest.json is wrong at \`${path}\`: ${message}`,
  });
  return new PimcError(problems.slice(0, MOST_DIAGNOSTICS).map(diagnose));
}
