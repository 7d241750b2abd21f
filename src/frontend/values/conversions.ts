/** The conversions that name their type in angle brackets. */
import type { Expr } from '../../ir/expr.js';
import { refuse } from '../../support/diagnostic.js';
import { bitsOf, formatOf, isFloat, limitsOf, type ScalarType } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import type { Conversion } from '../syntax/tree.js';
import { type Arithmetic, isLiteral, type Value } from './arithmetic.js';
import { integer, real } from './literal.js';

type Convert = (math: Arithmetic, value: Value, type: ScalarType, span: Span) => Expr;

function finiteLimitsOf(type: ScalarType): { min: number; max: number } {
  return isFloat(type) ? { min: -formatOf(type).largest, max: formatOf(type).largest } : limitsOf(type);
}

const saturatingCast: Convert = (math, value, type, span) => {
  const { min, max } = finiteLimitsOf(type);
  if (isLiteral(value)) return math.cast({ ...value, value: Math.max(min, Math.min(value.value, max)) }, type, span);
  // A cast from a float to an integer saturates by itself.
  if (value.type === 'bool' || (isFloat(value.type) && !isFloat(type))) return math.cast(value, type, span);
  const own = finiteLimitsOf(value.type);
  const literal = isFloat(value.type) ? real : integer;
  const capped = max < own.max ? math.binary('min', value, literal(max, span), span) : value;
  return math.cast(min > own.min ? math.binary('max', capped, literal(min, span), span) : capped, type, span);
};

const reinterpret: Convert = (math, value, type, span) => {
  const expr = math.typed(value);
  if (bitsOf(expr.type) !== bitsOf(type)) {
    refuse(
      `\`reinterpret\` keeps the bits, but ${expr.type} has ${bitsOf(expr.type)} and ${type} has ${bitsOf(type)}`,
      {
        span,
        help: `choose a type of the same size; a cast such as \`${type}(e)\` converts the value`,
      },
    );
  }
  const keepsValue = expr.type === type || (!isFloat(expr.type) && !isFloat(type));
  return keepsValue ? math.cast(expr, type, span) : math.nodes.operation('reinterpret', type, [expr], span);
};

export const CONVERSIONS: Readonly<Record<Conversion, Convert>> = {
  cast: (math, value, type, span) => math.writtenCast(value, type, span),
  saturating_cast: saturatingCast,
  reinterpret,
};
