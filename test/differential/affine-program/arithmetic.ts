/** Expressions of + - *, negation and relu, written a step at a time so that any step can be shrunk away. */
import type { Choices } from '../choices.js';
import type { Operands, Value } from './operands.js';
import type { Variable } from './patterns.js';

/** An expression that depends on `first`, and stays within `limit` if that does. */
export function someArithmetic(
  choices: Choices,
  operands: Operands,
  first: Value,
  variables: readonly Variable[],
  limit: number,
): Value {
  const { draft } = operands.workspace;
  const most = { shallow: 3, medium: 10, deep: 45 }[choices.weighted('depth', { shallow: 6, medium: 3, deep: 1.5 })];
  const known = [first];
  /** Results that wait for the end, and so hold registers. */
  const waiting: Value[] = [];
  let current = first;
  const named = ({ text, bound }: Value): Value => {
    const value = { text: draft.newName('t'), bound };
    draft.lines.push(`Expr ${value.text} = ${text};`);
    known.push(value);
    return value;
  };

  for (const step of choices.list('steps', 0, most)) {
    const room = limit - waiting.reduce((total, { bound }) => total + bound, 0);
    const kind = step.weighted('step', { '+': 4, '-': 3, '*': 5, relu: 1, negate: 1, 'set aside': most > 3 && 3 });
    if (kind === 'relu' || kind === 'negate') {
      current = named({ ...current, text: kind === 'relu' ? `relu(${current.text})` : `-${current.text}` });
      continue;
    }
    const spare = kind === '*' ? Math.floor(room / Math.max(1, current.bound)) : room - current.bound;
    if (spare < 1) continue;
    const shareable = known.filter(({ bound }) => bound <= spare);
    const isShared = shareable.length > 0 && step.chance('shared', most > 10 ? 0.55 : 0.25);
    const other = isShared
      ? step.pick('which', shareable.toReversed())
      : operands.some(step.part('operand'), variables, spare);
    if (!isShared) known.push(other);
    if (kind === 'set aside') {
      waiting.push(current);
      current = other;
    } else current = named(step.chance('swapped', 0.4) ? combine(other, kind, current) : combine(current, kind, other));
  }
  return waiting.reduceRight((total, value, i) => named(combine(value, i % 2 === 0 ? '+' : '-', total)), current);
}

export const combine = (a: Value, operator: '+' | '-' | '*', b: Value): Value => ({
  text: `${a.text} ${operator} ${b.text}`,
  bound: operator === '*' ? a.bound * b.bound : a.bound + b.bound,
});
