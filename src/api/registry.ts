import { REFERENCE } from '../frontend/index.js';
import { type Diagnostic, refuse } from '../support/diagnostic.js';
import { didYouMean } from '../support/suggest.js';
import { SWITCHES, type Switch, type Target } from './target.js';
import { amc } from './targets/amc.js';
import { hbmPim } from './targets/hbm-pim.js';
import { simb } from './targets/simb.js';
import type { CompileOptions } from './types.js';

/** What `run` takes for a target, to evaluate the algorithm with no machine. */
export { REFERENCE };

/** A new target is one more entry here. The first is the default. */
export const TARGETS: readonly Target[] = [simb, hbmPim, amc];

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

export function switchWarnings(target: Pick<Target, 'name' | 'switches'>, options: CompileOptions): Diagnostic[] {
  return (Object.keys(SWITCHES) as Switch[]).flatMap((key): Diagnostic[] => {
    const { flag, neutral } = SWITCHES[key];
    if (target.switches.includes(key) || (options[key] ?? neutral) === neutral) return [];
    const owners = TARGETS.filter(({ switches }) => switches.includes(key)).map(({ name }) => `\`-t ${name}\``);
    const message = `\`${flag}\` does not apply to \`${target.name}\`, and is ignored`;
    return [{ severity: 'warning', message, help: `it is for ${owners.join(' or ')}` }];
  });
}
