import { listNames } from '../ir/directives.js';
import { refuse } from '../support/diagnostic.js';
import type { Span } from '../support/span.js';
import { didYouMean } from '../support/suggest.js';
import { flatten, type Statement } from './syntax/tree.js';

export const REFERENCE = 'reference';

/** The name of a target as the command line spells it. `block` is where a schedule block names it. */
export function resolveTarget(written: string, machines: readonly string[], block?: Span): string {
  const name = written.replaceAll('_', '-');
  if (machines.includes(name) || (name === REFERENCE && !block)) return name;
  const choices = block ? machines.map((machine) => machine.replaceAll('-', '_')) : [...machines, REFERENCE];
  return refuse(`there is no target \`${written}\`${block ? ' to schedule for' : ''}`, {
    span: block,
    help: didYouMean(written, choices) ?? `choose from ${listNames(choices)}`,
  });
}

/** The target of the first schedule block in the text, which an `if` may yet skip; else the first machine. */
export function firstWrittenTarget(statements: readonly Statement[], machines: readonly string[]): string {
  const named = flatten(statements).flatMap((block) =>
    block.kind === 'schedule' ? block.target.replaceAll('_', '-') : [],
  );
  return named.find((name) => machines.includes(name)) ?? machines[0];
}
