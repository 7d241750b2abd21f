/**
 * The names of what is local to an `iterate` block. Two blocks may both have a `next`, but a schedule and a report must
 * tell them apart, so the second is known outside its block as `next_2`.
 */
import type { Span } from '../../support/span.js';
import { flatten } from '../syntax/tree.js';
import type { Program } from './program.js';
import type { Binding, Block, Scope } from './scope.js';

/** The name in the pipeline of a Func or a State that is being declared. */
export function pipelineName(program: Program, written: string): string {
  const { block, statements, locals } = program;
  if (!block) return written;
  const known = block.names.get(written);
  if (known) return known;
  const inBlocks = new Set(statements.flatMap((outer) => (outer.kind === 'iterate' ? flatten(outer.body) : [])));
  const isTaken = (name: string): boolean =>
    locals.find(name) !== undefined ||
    statements.some((other) => 'name' in other && other.name === name && (name !== written || !inBlocks.has(other)));
  let name = written;
  for (let number = 2; isTaken(name); number++) name = `${written}_${number}`;
  block.names.set(written, name);
  return name;
}

/** What a name means, unless that is something of a block that has ended. */
export function visibleBinding(program: Program, scope: Scope, written: string): Binding | undefined {
  const binding = scope.find(written);
  if (binding !== program.locals.find(written)) return binding;
  for (let block = program.block; block; block = block.outer) if (block.names.has(written)) return binding;
  return undefined;
}

export function bindArray(program: Program, written: string, what: string, span: Span): void {
  const name = pipelineName(program, written);
  const binding = { what, span, meaning: { kind: 'array', name } } as const;
  (program.block ? program.locals : program.globals).bind(written, binding);
  if (name !== written) program.locals.bind(name, binding);
}

/** After a block, each of its names means what the pipeline has under it. */
export function restoreNames({ locals }: Program, { names }: Block): void {
  for (const written of names.keys()) {
    const binding = locals.find(written);
    if (binding) locals.bind(written, { ...binding, meaning: { kind: 'array', name: written } });
  }
}
