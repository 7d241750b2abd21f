import type { ScalarType } from '../support/scalar-type.js';
import { Problems } from './problems.js';
import { parse } from './syntax/parser.js';
import { type Expression, flatten } from './syntax/tree.js';
import { TYPE_NAMES } from './values/types.js';

export interface WrittenInput {
  readonly name: string;
  readonly type: ScalarType;
  /** Those that a literal or a define fixes. */
  readonly extents: readonly (number | undefined)[];
}

/**
 * The Inputs as the syntax alone declares them. It cannot tell for an implicit Input, one declared in two branches of an
 * `if`, or a program with a mistake.
 */
export function writtenInputs(
  source: string,
  file: string,
  defines: Readonly<Record<string, number>> = {},
): WrittenInput[] | undefined {
  const problems = new Problems();
  const statements = problems.guard(() => flatten(parse(source, file, problems)));
  const fixed = (extent: Expression): number | undefined => {
    if (extent.kind === 'number') return Number(extent.text);
    return extent.kind === 'name' && Object.hasOwn(defines, extent.name) ? defines[extent.name] : undefined;
  };
  const written = statements.filter((statement) => statement.kind === 'input');
  const inputs = written.flatMap(({ name, type: spelled, extents }) => {
    const type = TYPE_NAMES.get(spelled.name);
    return type ? [{ name, type, extents: extents.map(fixed) }] : [];
  });
  const names = new Set(inputs.map(({ name }) => name));
  return !problems.hasErrors && names.size > 0 && names.size === written.length ? inputs : undefined;
}
