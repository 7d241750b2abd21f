import { REFERENCE } from '../frontend/targets.js';
import { refuse } from '../support/diagnostic.js';
import { didYouMean } from '../support/suggest.js';
import type { Target } from './target.js';
import { simb } from './targets/simb.js';

/** What `run` takes for a target, to evaluate the algorithm with no machine. */
export { REFERENCE };

/** A new target is one more entry here. The first is the default. */
export const TARGETS: readonly Target[] = [simb];

export function findTarget(name: string = TARGETS[0].name): Target {
  const target = TARGETS.find((candidate) => candidate.name === name);
  if (target) return target;
  if (name === REFERENCE)
    refuse('the reference evaluator has no machine and makes no build', { help: 'it is a target only for `run`' });
  const names = TARGETS.map((known) => known.name);
  return refuse(`this version of pimc has no target \`${name}\``, {
    help: didYouMean(name, [...names, REFERENCE]) ?? `choose ${names.map((known) => `\`-t ${known}\``).join(' or ')}`,
  });
}
