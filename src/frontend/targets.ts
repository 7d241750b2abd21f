import { listNames } from '../ir/directives.js';
import { refuse } from '../support/diagnostic.js';
import type { Span } from '../support/span.js';
import { didYouMean } from '../support/suggest.js';

export const DEFAULT_TARGET = 'simb';
export const REFERENCE = 'reference';
const MACHINES = [DEFAULT_TARGET, 'hbm-pim', 'amc'];

/** The name of a target as the command line spells it. `block` is where a schedule block names it. */
export function resolveTarget(written: string, block?: Span): string {
  const name = written.replaceAll('_', '-');
  if (MACHINES.includes(name) || (name === REFERENCE && !block)) return name;
  const choices = block ? MACHINES.map((machine) => machine.replaceAll('-', '_')) : [...MACHINES, REFERENCE];
  return refuse(`there is no target \`${written}\`${block ? ' to schedule for' : ''}`, {
    span: block,
    help: didYouMean(written, choices) ?? `choose from ${listNames(choices)}`,
  });
}
