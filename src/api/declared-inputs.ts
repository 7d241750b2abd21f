import { parse } from '../frontend/parser.js';
import { Problems } from '../frontend/problems.js';
import { type Expression, flatten, TYPE_NAMES } from '../frontend/syntax.js';
import type { WantedArray } from '../io/array-format.js';
import { DEFAULT_FILE, loadProgram } from './program.js';
import type { SourceOptions } from './types.js';

/**
 * How an image or a table is read depends on its Input's type and rank, and the program's extents depend on what is
 * read. So the declarations are first taken from the syntax alone.
 */
export function declaredInputs(source: string, options: SourceOptions): WantedArray[] {
  const problems = new Problems();
  const statements = flatten(parse(source, options.file ?? DEFAULT_FILE, problems));
  const fixed = (extent: Expression): number | undefined => {
    if (extent.kind === 'number') return Number(extent.text);
    return extent.kind === 'name' && Object.hasOwn(options.defines ?? {}, extent.name)
      ? options.defines?.[extent.name]
      : undefined;
  };
  const written = statements.filter((statement) => statement.kind === 'input');
  const declared = written.flatMap(({ name, type: spelled, extents }) => {
    const type = TYPE_NAMES.get(spelled.name);
    return type ? [{ name, type, extents: extents.map(fixed) }] : [];
  });
  const names = new Set(declared.map(({ name }) => name));
  if (!problems.hasErrors && names.size > 0 && names.size === written.length) return declared;

  // An implicit Input, one declared in two branches of an `if`, or a mistake: the whole front end must tell.
  const { inputs } = loadProgram(source, options).pipeline;
  return inputs.map(({ name, type, extents }) => ({ name, type, extents: extents.map(() => undefined) }));
}
