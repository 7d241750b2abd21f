/** Calls of what the language itself defines: casts, functions, tuples and reductions. */
import { refuse } from '../../support/diagnostic.js';
import { upTo } from '../../support/integers.js';
import type { Span } from '../../support/span.js';
import { plural } from '../problems.js';
import type { Expression, ExpressionOf } from '../syntax/tree.js';
import type { Value } from '../values/arithmetic.js';
import { BUILTINS } from '../values/builtins.js';
import { ARG_EXTREMA, argExtremum } from './arg-extremum.js';
import { impliedDomain, REDUCTIONS, reduceOver } from './inline-reduction.js';
import { nestOf, useDomains } from './nesting.js';
import type { Program } from './program.js';
import type { Meaning, Scope } from './scope.js';

/** What evaluates the arguments: an `Evaluator`. */
interface Operands {
  readonly program: Program;
  readonly isClosed: boolean;
  meaning(node: Expression): Meaning;
  value(node: Expression): Value;
  valueOrParts(node: Expression): Value | Value[];
  tuple(nodes: readonly Expression[], span: Span): Meaning;
  each<Result>(nodes: readonly Expression[], evaluate: (node: Expression) => Result): Result[];
  leavingRVarsFree<Result>(evaluate: () => Result): Result;
}

export const builtinNames = (): string[] => [...BUILTINS.keys(), ...REDUCTIONS.keys(), ...ARG_EXTREMA.keys()];

/** Nothing if `name` is none of them. `scope` is where it was looked up. */
export function callBuiltin(
  evaluator: Operands,
  scope: Scope,
  name: string,
  { args, span }: ExpressionOf<'call'>,
): Meaning | undefined {
  const { program } = evaluator;
  const misuse = (usage: string): never =>
    refuse(`\`${name}\` cannot take ${plural(args.length, 'argument')}`, {
      span,
      help: `write \`${name}(${usage})\``,
    });
  const type = program.types.find(name, scope);
  if (type) return args.length === 1 ? program.math.writtenCast(evaluator.value(args[0]), type, span) : misuse('e');
  if (name === 'Tuple') return evaluator.tuple(args, span);
  const builtin = BUILTINS.get(name);
  if (builtin) {
    if (!builtin.accepts(args.length)) misuse(builtin.usage);
    const operands = evaluator.each(args, (arg) =>
      name === 'select' ? evaluator.valueOrParts(arg) : evaluator.value(arg),
    );
    return applyToParts(operands, span, (values) => builtin.apply(program.math, values, span));
  }
  const extremum = ARG_EXTREMA.get(name);
  const op = extremum ?? REDUCTIONS.get(name);
  if (!op) return undefined;
  if (args.length !== 1 && args.length !== 2) misuse('e');
  const given = args.length === 2 ? evaluator.meaning(args[0]) : undefined;
  if (given && given.kind !== 'domain') return misuse('e');
  const isOutermost = evaluator.isClosed;
  const body = evaluator.leavingRVarsFree(() => program.math.typed(evaluator.value(args[args.length - 1])));
  const domain = given?.domain ?? impliedDomain(program, name, body, span);
  const domains = isOutermost ? nestOf(domain) : [domain];
  if (extremum) return { kind: 'tuple', parts: argExtremum(program, extremum, domains, body, span), span };
  return reduceOver(program, useDomains(domains, span), body, { op, span });
}

/** `select` chooses between tuples part by part. Its conditions are single values. */
function applyToParts(operands: readonly (Value | Value[])[], span: Span, apply: (values: Value[]) => Value): Meaning {
  const count = operands.find((operand) => Array.isArray(operand))?.length;
  const valuesOf = (part: number): Value[] =>
    operands.map((operand) => (Array.isArray(operand) ? operand[part] : operand));
  if (count === undefined) return apply(valuesOf(0));
  const isCondition = (at: number): boolean => at % 2 === 0 && at < operands.length - 1;
  const fits = operands.every((operand, at) => (Array.isArray(operand) ? operand.length === count : isCondition(at)));
  if (!fits)
    refuse('the values of a `select` must be tuples of one length, or none', {
      span,
      help: 'give each the same parts',
    });
  return { kind: 'tuple', parts: upTo(count).map((part) => apply(valuesOf(part))), span };
}
