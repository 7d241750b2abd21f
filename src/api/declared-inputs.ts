import { writtenInputs } from '../frontend/index.js';
import type { WantedArray } from '../io/array-format.js';
import { DEFAULT_FILE, loadProgram } from './program.js';
import type { SourceOptions } from './types.js';

/**
 * How an image or a table is read depends on its Input's type and rank, and the program's extents depend on what is
 * read. So the declarations are first taken from the syntax alone, where that can tell.
 */
export function declaredInputs(source: string, options: SourceOptions): WantedArray[] {
  const written = writtenInputs(source, options.file ?? DEFAULT_FILE, options.defines);
  if (written) return written;
  const { inputs } = loadProgram(source, options).pipeline;
  return inputs.map(({ name, type, extents }) => ({ name, type, extents: extents.map(() => undefined) }));
}
