/** Checking JSON that its user may have edited, and saying where it is wrong. */

import * as z from 'zod/mini';
import { type Diagnostic, PimcError } from '../support/diagnostic.js';
import type { ParamFormula } from '../support/param-bound.js';

const MAX_DIAGNOSTICS = 10;
/** Of an array's dimensions, or of a layout's digits. It bounds recursion. */
const MAX_AXES = 64;

export type Problem = readonly [path: string, message: string];

/** A formula is read-only already, and recursive. */
type DeepReadonly<T> = [T] extends [ParamFormula] ? T : { readonly [Key in keyof T]: DeepReadonly<T[Key]> };

/** The type of the values that a schema accepts. */
export type TypeOf<Schema> = DeepReadonly<z.output<Schema>>;

/** `subject` starts the message, as a file's name does. */
export function validate<T>(schema: z.ZodMiniType<T>, json: unknown, subject: string): T {
  const result = z.safeParse(schema, json, { error: describeIssue });
  if (result.success) return result.data;
  const problems = result.error.issues.map(({ path, message }): Problem => [printPath(path), message]);
  throw invalid(subject, problems);
}

export function invalid(subject: string, problems: readonly Problem[]): PimcError {
  const diagnose = ([path, message]: Problem): Diagnostic => ({
    severity: 'error',
    message: `${subject} is wrong at \`${path}\`: ${message}`,
  });
  return new PimcError(problems.slice(0, MAX_DIAGNOSTICS).map(diagnose));
}

export const perAxis = <Item extends z.ZodMiniType>(item: Item) => z.array(item).check(z.maxLength(MAX_AXES));

/** As in `steps[0].buffer`. Zod has this in `z.core`, but naming that puts all its locales in the bundle. */
const printPath = (path: readonly PropertyKey[]): string =>
  path.reduce<string>(
    (text, key) => (typeof key === 'number' ? `${text}[${key}]` : `${text}${text && '.'}${String(key)}`),
    '',
  );

function describeIssue(issue: z.core.$ZodRawIssue): string {
  if (issue.input === undefined) return 'it is missing';
  switch (issue.code) {
    case 'invalid_type':
      return `expected ${issue.expected}`;
    case 'invalid_value':
      return `expected one of ${issue.values.join(', ')}`;
    case 'too_small':
      return issue.origin === 'string' ? 'it is empty' : `expected at least ${issue.minimum}`;
    case 'too_big':
      return `expected at most ${issue.maximum}${issue.origin === 'array' ? ' items' : ''}`;
    case 'unrecognized_keys':
      return `unknown key ${issue.keys.join(', ')}; if a newer pimc wrote it, upgrade`;
    case 'invalid_union':
      return 'options' in issue && Array.isArray(issue.options)
        ? `expected one of ${issue.options.join(', ')}`
        : 'it is not valid';
    default:
      return 'it is not valid';
  }
}
