/** RDoms, and terms whose reduction is the same in any order that a target may take. */
import type { ScalarType } from '../../../src/index.js';
import { isFloat } from '../../../src/support/scalar-type.js';
import type { Choices } from '../choices.js';
import type { Draft, Source } from './draft.js';
import { converted, expression, isNumber } from './expressions.js';
import { extentOf, type Index, VARS } from './indices.js';
import { readAt, type Scope, someCoordinate } from './reads.js';
import { volumeOf } from './shapes.js';

export interface Domain {
  readonly name: string;
  readonly vars: readonly Index[];
}

export function declareDomain(draft: Draft, ranges: readonly (readonly [min: number, extent: number])[]): Domain {
  if (ranges.length === 0) return { name: '', vars: [] };
  const name = draft.newName('r');
  draft.lines.push(`RDom ${name}(${ranges.flat().join(', ')});`);
  const vars = ranges.map(([min, extent], dim) => ({
    text: `${name}.${VARS[dim]}`,
    min,
    max: min + extent - 1,
    isOpen: false,
  }));
  return { name, vars };
}

/** Now and then gives the RDom a `where`. */
export function restrict(choices: Choices, scope: Scope, { name, vars }: Domain): void {
  if (vars.length === 0 || !scope.draft.has('where')) return;
  const kind = choices.weighted('where', { none: 12, periodic: 1, diagonal: 1, disc: 1, data: 1.5 });
  if (kind === 'none') return;
  const rvar = choices.pick('rvar', vars);
  const conditions = {
    periodic: () => `${rvar.text} % ${choices.int('period', 2, 4)} != 1`,
    diagonal: () => `${rvar.text} <= ${someCoordinate(choices, scope).text}`,
    disc: () => `${vars.map(({ text }) => `${text} * ${text}`).join(' + ')} <= ${rvar.max ** 2}`,
    data: () => expression(choices.part('condition'), scope, 'bool', 1),
  };
  const condition = conditions[kind]();
  scope.draft.lines.push(`${name}.where(${condition});`);
}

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
  const [, , flavour] = source.input?.sample ?? [];
  return isFloat(type) && flavour !== 'whole' ? madeWhole(value, type) : value;
}

export function termFor(choices: Choices, scope: Scope, type: ScalarType, op: string): string {
  const isFloatSum = isFloat(type) && (op === '+' || op === '-');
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
  const op = summand ? '+' : choices.pick('op', isNumber(type) ? ['+', '+', '+', 'max', 'min', '*'] : ['max', 'min']);
  return `${INLINE_NAMES[op]}(${domain.name}, ${summand?.(scope) ?? termFor(choices, scope, type, op)})`;
}
