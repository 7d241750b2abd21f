/** What checking a `manifest.json` takes for any target. */
import * as z from 'zod/mini';
import { type Diagnostic, PimcError, refuse } from '../support/diagnostic.js';
import { SCALAR_TYPES } from '../support/scalar-type.js';
import { checkFormatVersion, isJsonObject } from './format-version.js';

const MOST_DIAGNOSTICS = 10;

export type Problem = readonly [path: string, message: string];

/** `misfits` finds what is wrong with a manifest that has the right form. */
export function parseManifest<Manifest>(
  json: unknown,
  formatVersion: number,
  schema: z.ZodMiniType<Manifest>,
  misfits: (manifest: Manifest) => Iterable<Problem>,
): Manifest {
  if (!isJsonObject(json)) refuse('manifest.json must hold a JSON object');
  checkFormatVersion('manifest.json', json.formatVersion, formatVersion);
  const result = z.safeParse(schema, json, { error: describeIssue });
  if (!result.success) throw invalid(result.error.issues.map(({ path, message }) => [printPath(path), message]));
  const problems = [...misfits(result.data)];
  if (problems.length > 0) throw invalid(problems);
  return result.data;
}

export function manifestPieces() {
  const natural = z.int().check(z.gte(0));
  const positive = z.int().check(z.gte(1));
  const name = z.string().check(z.minLength(1));
  // These become paths in the build folder, and must not lead out of it.
  const fileName = z.string().check(z.regex(/^\w[\w.-]*$/, { error: 'expected a plain file name, with no folder' }));
  const type = z.enum(SCALAR_TYPES);
  const signature = { name, type, extents: z.array(positive) };
  const common = {
    machineName: z.string(),
    inputs: z.array(z.object({ ...signature, feedsFloatSum: z.boolean() })),
    outputs: z.array(z.object(signature)),
    bound: z.object({ cycles: z.number(), limitedBy: z.string() }),
  };
  return { natural, positive, name, fileName, type, signature, common };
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
      return 'options' in issue && Array.isArray(issue.options)
        ? `expected one of ${issue.options.join(', ')}`
        : 'it is not valid';
    default:
      return 'it is not valid';
  }
}

function invalid(problems: readonly Problem[]): PimcError {
  const diagnose = ([path, message]: Problem): Diagnostic => ({
    severity: 'error',
    message: `manifest.json is wrong at \`${path}\`: ${message}`,
  });
  return new PimcError(problems.slice(0, MOST_DIAGNOSTICS).map(diagnose));
}
