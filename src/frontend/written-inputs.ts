import type { ScalarType } from '../support/scalar-type.js';
import { type Defines, REAL, splitDefines } from './algorithm/type-names.js';
import { Problems } from './problems.js';
import { parse } from './syntax/parser.js';
import { type Expression, flatten, type Statement } from './syntax/tree.js';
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
  defines: Defines = {},
  /** What `real` is, given the targets of the program's schedule blocks. */
  realOf: (written: readonly Statement[]) => ScalarType = () => 'f32',
): WrittenInput[] | undefined {
  const problems = new Problems();
  const statements = problems.guard(() => flatten(parse(source, file, problems)));
  const { consts, typeNames } = splitDefines(defines);
  const fixed = (extent: Expression): number | undefined => {
    if (extent.kind === 'number') return Number(extent.text);
    return extent.kind === 'name' && Object.hasOwn(consts, extent.name) ? consts[extent.name] : undefined;
  };
  const typeOf = (name: string, depth = 0): ScalarType | undefined => {
    const declared = statements.flatMap((statement) =>
      statement.kind === 'type' && statement.name === name ? statement : [],
    );
    const other = typeNames.get(name) ?? declared[0]?.type.name;
    if (declared.length > 1 || depth > statements.length) return undefined;
    if (other !== undefined && other !== name) return typeOf(other, depth + 1);
    return name === REAL ? realOf(statements) : TYPE_NAMES.get(name);
  };
  const written = statements.filter((statement) => statement.kind === 'input');
  const inputs = written.flatMap(({ name, type: spelled, extents }) => {
    const type = typeOf(spelled.name);
    return type ? [{ name, type, extents: extents.map(fixed) }] : [];
  });
  const names = new Set(inputs.map(({ name }) => name));
  return !problems.hasErrors && names.size > 0 && names.size === written.length ? inputs : undefined;
}
