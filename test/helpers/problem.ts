import { bind } from '../../src/api/bindings.js';
import { interfaceOf, loadProgram } from '../../src/api/program.js';
import type { EvaluateOptions } from '../../src/api/types.js';
import type { Problem } from '../../src/reference/index.js';

/** A program with its data, as the reference takes it. */
export function problemOf(source: string, options: EvaluateOptions = {}): Problem {
  const program = loadProgram(source, options);
  return { ...program, ...bind(interfaceOf(program.pipeline), options, () => {}) };
}
