/** RDoms, and terms whose reduction is the same in any order that a target may take. */
import type { ScalarType } from '../../../src/index.js';
import { isFloat } from '../../../src/support/scalar-type.js';
import type { Choices } from '../choices.js';
import { type Domain, restrict } from './domains.js';
import type { Source } from './draft.js';
import { converted, expression, isNumber } from './expressions.js';
import { extentOf, type Index } from './indices.js';
import { readAt, type Scope } from './reads.js';
import { volumeOf } from './shapes.js';

/** A float as a small whole number: sums of these are exact however they are grouped. */
export const madeWhole = (value: string, type: ScalarType): string => `${type}(i32(${value} * 8) % 23 - 7)`;

/** A read that can be summed, or multiplied by another and summed. */
export function summableRead(
  choices: Choices,
  scope: Scope,
  source: Source,
  indices: readonly Index[],
  type: ScalarType,
): string {
  const value = converted(readAt(choices, scope, source, indices), source.type, type);
  scope.draft.hasFloatSums ||= isFloat(type);
  const [, , flavour] = source.input?.sample ?? [];
  return isFloat(type) && flavour !== 'whole' ? madeWhole(value, type) : value;
}

export function termFor(choices: Choices, scope: Scope, type: ScalarType, op: string): string {
  const isFloatSum = isFloat(type) && (op === '+' || op === '-');
  scope.draft.hasFloatSums ||= isFloatSum;
  if (isFloatSum && !choices.chance('computed', 0.5)) {
    return summableRead(choices, scope, scope.primary, scope.aligned, type);
  }
  const term = expression(choices.part('term'), scope, type, choices.int('depth', 0, 2));
  if (isFloatSum) return madeWhole(term, type);
  if (op !== '*') return term;
  // Plain products soon end as 0 or infinity, which would hide a dropped term.
  return isFloat(type) ? `(1 + ${madeWhole(term, type)} / 512)` : `(${term} | 1)`;
}

/** What to reduce: the scope's coordinates include the RVars. */
export interface Reduction {
  readonly scope: Scope;
  readonly domain: Domain;
  /** By default any term will do, under any operator. */
  readonly summand?: (scope: Scope) => string;
}

const INLINE_NAMES: Record<string, string> = { '+': 'sum', max: 'maximum', min: 'minimum', '*': 'product' };

export function inlineReduction(choices: Choices, reduction: Reduction, type: ScalarType): string {
  const { domain, summand } = reduction;
  const scope = { ...reduction.scope, repeats: volumeOf(domain.vars.map(extentOf)) };
  restrict(choices.part('where'), scope, domain);
  for (const [name, count] of domain.reads) scope.reads.set(name, (scope.reads.get(name) ?? 0) + count * scope.repeats);
  if (!summand && scope.draft.draws(choices, 'searches', 0.25)) return search(choices, scope, domain, type);
  const op = summand ? '+' : choices.pick('op', isNumber(type) ? ['+', '+', '+', 'max', 'min', '*'] : ['max', 'min']);
  const inner = `${INLINE_NAMES[op]}(${domain.name}, ${summand?.(scope) ?? termFor(choices, scope, type, op)})`;
  // Alone, it runs over the outer RDom too.
  return domain.outer && choices.chance('in turn', 0.4) ? `${INLINE_NAMES[op]}(${domain.outer}, ${inner})` : inner;
}

/** A part of an `argmin` or an `argmax`. */
function search(choices: Choices, scope: Scope, domain: Domain, type: ScalarType): string {
  const termType = scope.primary.type === 'bool' ? 'i32' : scope.primary.type;
  const term = expression(choices.part('term'), scope, termType, choices.int('depth', 0, 1));
  const part = choices.int('part', 0, domain.vars.length);
  const found = `${choices.pick('extremum', ['argmin', 'argmax'])}(${domain.name}, ${term})[${part}]`;
  return converted(found, part < domain.vars.length ? 'i32' : termType, type);
}
