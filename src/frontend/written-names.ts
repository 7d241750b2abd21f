import { Problems } from './problems.js';
import { parse } from './syntax/parser.js';
import { flatten } from './syntax/tree.js';

export interface WrittenNames {
  readonly params: readonly string[];
  /** The Inputs and Params that are declared in a block, which may never run. */
  readonly conditional: readonly string[];
}

/** What the syntax alone tells of the names that data can be given to. */
export function writtenNames(source: string, file: string): WrittenNames {
  const problems = new Problems();
  const statements = problems.guard(() => parse(source, file, problems));
  const topLevel = new Set(statements);
  const declarations = flatten(statements).filter(
    (statement) => statement.kind === 'input' || statement.kind === 'param',
  );
  return {
    params: declarations.filter(({ kind }) => kind === 'param').map(({ name }) => name),
    conditional: declarations.filter((statement) => !topLevel.has(statement)).map(({ name }) => name),
  };
}
