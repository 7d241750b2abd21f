/** The built-in functions of values, in terms of the IR's operations. */

import type { Op } from '../../ir/expr.js';
import { refuse } from '../../support/diagnostic.js';
import { isFloat, isSigned, type ScalarType } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import { type Arithmetic, commonType, isLiteral, refuseBool, unsignedOf, type Value } from './arithmetic.js';
import { countLeadingZeros, popcount } from './bit-counts.js';
import { integer } from './literal.js';
import { TYPE_NAMES } from './types.js';

export interface Builtin {
  /** Its parameters, as a message shows them. */
  readonly usage: string;
  accepts(count: number): boolean;
  apply(math: Arithmetic, args: readonly Value[], span: Span): Value;
}

const fixed = (usage: string, apply: Builtin['apply']): Builtin => {
  const arity = usage.split(',').length;
  return { usage, accepts: (count) => count === arity, apply };
};

const floatFunction = (op: Op): Builtin => fixed('e', (math, args, span) => math.floatFunction(op, args, span));

const castTo = (type: ScalarType): Builtin => fixed('e', (math, [value], span) => math.writtenCast(value, type, span));

const extreme = (op: 'min' | 'max'): Builtin => ({
  usage: 'a, b, …',
  accepts: (count) => count >= 2,
  apply: (math, args, span) => math.unify(args).reduce((a, b) => math.binary(op, a, b, span)),
});

function abs(math: Arithmetic, [value]: readonly Value[], span: Span): Value {
  if (isLiteral(value)) return { ...value, value: Math.abs(value.value), span };
  if (value.type === 'bool') refuseBool(span);
  if (!isSigned(value.type) && !isFloat(value.type)) return value;
  return math.nodes.operation('abs', unsignedOf(value.type), [value], span);
}

function absd(math: Arithmetic, [a, b]: readonly Value[], span: Span): Value {
  const type = commonType([a, b]);
  if (isFloat(type)) return abs(math, [math.binary('sub', a, b, span)], span);
  // The difference may wrap in a signed type, but its bits are right as an unsigned one.
  const difference = math.binary('sub', math.binary('max', a, b, span), math.binary('min', a, b, span), span);
  return isLiteral(difference) ? difference : math.cast(difference, unsignedOf(type), span);
}

function clamp(math: Arithmetic, args: readonly Value[], span: Span): Value {
  const [value, low, high] = math.unify(args);
  return math.binary('max', math.binary('min', value, high, span), low, span);
}

function lerp(math: Arithmetic, [a, b, t]: readonly Value[], span: Span): Value {
  if (!isFloat(commonType([a, b, t]))) {
    refuse('`lerp` works on floats, but all three of these are integers', { span, help: 'cast them, as in `f32(e)`' });
  }
  const rest = math.binary('sub', integer(1, span), t, span);
  return math.binary('add', math.binary('mul', a, rest, span), math.binary('mul', b, t, span), span);
}

function pow(math: Arithmetic, [base, exponent]: readonly Value[], span: Span): Value {
  // A square is one correctly rounded multiplication, with the same special cases.
  const isSquare = exponent.kind === 'integer' && exponent.value === 2;
  return isSquare ? math.floatFunction('mul', [base, base], span) : math.floatFunction('pow', [base, exponent], span);
}

const reciprocal = (math: Arithmetic, value: Value, span: Span): Value =>
  math.binary('div', integer(1, span), value, span);

/** Where `exp` overflows this is 1 / ∞, a plain 0. */
function sigmoid(math: Arithmetic, args: readonly Value[], span: Span): Value {
  const power = math.floatFunction('exp', [math.floatFunction('neg', args, span)], span);
  return reciprocal(math, math.binary('add', power, integer(1, span), span), span);
}

function select(math: Arithmetic, args: readonly Value[], span: Span): Value {
  const isCondition = (i: number): boolean => i % 2 === 0 && i < args.length - 1;
  const conditions = args.filter((_, i) => isCondition(i)).map((value) => math.condition(value, value.span));
  const values = math.unify(args.filter((_, i) => !isCondition(i)));
  if (values.every(isLiteral) && conditions.every((condition) => condition.kind === 'const')) {
    return values[[...conditions.map((condition) => condition.value), 1].indexOf(1)];
  }
  const type = commonType(values);
  return conditions.reduceRight(
    (otherwise, condition, i) =>
      math.nodes.operation('select', type, [condition, math.coerce(values[i], type), otherwise], span),
    math.coerce(values[conditions.length], type),
  );
}

const FLOAT_FUNCTIONS = ['floor', 'ceil', 'round', 'trunc', 'sqrt', 'exp', 'log', 'sin', 'cos', 'tanh', 'erf'] as const;

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map([
  ['min', extreme('min')],
  ['max', extreme('max')],
  ['clamp', fixed('e, low, high', clamp)],
  [
    'select',
    { usage: 'condition, value, …, default', accepts: (count) => count >= 3 && count % 2 === 1, apply: select },
  ],
  ['abs', fixed('e', abs)],
  ['absd', fixed('a, b', absd)],
  ['pow', fixed('base, exponent', pow)],
  ['lerp', fixed('a, b, t', lerp)],
  ['relu', fixed('e', (math, [value], span) => math.binary('max', value, integer(0, span), span))],
  ['sigmoid', fixed('e', sigmoid)],
  ['rsqrt', fixed('e', (math, args, span) => reciprocal(math, math.floatFunction('sqrt', args, span), span))],
  ['atan2', fixed('y, x', (math, args, span) => math.floatFunction('atan2', args, span))],
  ['is_nan', fixed('e', (math, [value], span) => math.compare('ne', value, value, span))],
  ['popcount', fixed('e', popcount)],
  ['count_leading_zeros', fixed('e', countLeadingZeros)],
  ...FLOAT_FUNCTIONS.map((op) => [op, floatFunction(op)] as const),
  ...[...TYPE_NAMES].map(([name, type]) => [name, castTo(type)] as const),
]);

/** Callable words that the first release lacked. They give way to every meaning that a program of that time gave them. */
export const LATER_WORDS: ReadonlySet<string> = new Set(
  'erf sigmoid rsqrt atan2 popcount count_leading_zeros is_nan bf16 bfloat16 bfloat16_t real Tuple argmin argmax'.split(
    ' ',
  ),
);
