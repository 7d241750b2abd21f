/** The conversions that name their type in angle brackets. */
import type { Expr } from '../../ir/expr.js';
import { refuse } from '../../support/diagnostic.js';
import { bitsOfFloat } from '../../support/float-bits.js';
import { bitsOf, formatOf, integerType, isFloat, limitsOf, type ScalarType } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import type { Conversion } from '../syntax/tree.js';
import { type Arithmetic, commonType, type Value } from './arithmetic.js';
import { integer, real } from './literal.js';

type Convert = (math: Arithmetic, value: Value, type: ScalarType, span: Span) => Expr;

const saturatingCast: Convert = (math, value, type, span) => {
  const from = commonType([value]);
  if (from === 'bool') return math.cast(value, type, span);
  if (type === 'bool') return math.compare('le', integer(1, span), value, span);
  if (isFloat(type)) return saturatedFloat(math, value, type, span);
  // A cast from a float to an integer saturates by itself.
  if (isFloat(from)) return math.cast(value, type, span);
  const { min, max } = limitsOf(type);
  const own = value.kind === 'integer' ? { min: value.value, max: value.value } : limitsOf(from);
  const capped = max < own.max ? math.binary('min', value, integer(max, span), span) : value;
  return math.cast(min > own.min ? math.binary('max', capped, integer(min, span), span) : capped, type, span);
};

/** As in Halide, the limits of f32 and f64 are the infinities, and those of a 16-bit float are finite. */
const saturatedFloat: Convert = (math, value, type, span) => {
  const rounded = math.cast(value, type, span);
  if (bitsOf(type) > 16) return rounded;
  // The clamp comes second, since the operand's type may not hold the limit.
  const { largest } = formatOf(type);
  const capped = math.binary('min', rounded, real(largest, span), span);
  return math.typed(math.binary('max', capped, real(-largest, span), span));
};

const reinterpret: Convert = (math, value, type, span) => {
  const bits = bitsOf(type);
  const isPattern = value.kind === 'integer' && bits >= 8 && bits <= 32;
  const expr = isPattern
    ? math.coerce(value, integerType(value.value < 0 ? 'signed' : 'unsigned', bits))
    : math.typed(value);
  if (bitsOf(expr.type) !== bits) {
    refuse(`\`reinterpret\` keeps the bits, but ${expr.type} has ${bitsOf(expr.type)} and ${type} has ${bits}`, {
      span,
      help: `choose a type of the same size; a cast such as \`${type}(e)\` converts the value`,
    });
  }
  if (expr.type === type) return expr;
  if (!isFloat(type)) return isFloat(expr.type) ? patternOf(math, expr, type, span) : math.cast(expr, type, span);
  const pattern = isFloat(expr.type) ? patternOf(math, expr, integerType('unsigned', bits), span) : expr;
  return math.nodes.operation('reinterpret', type, [pattern], span);
};

/** Machines differ in the sign and payload of the NaNs that they make, so every NaN gives one pattern. */
function patternOf(math: Arithmetic, float: Expr, type: ScalarType, span: Span): Expr {
  const { nodes } = math;
  const isNumber = math.compare('eq', float, float, span);
  const ofNaN = nodes.constant(type, bitsOfFloat(float.type, Number.NaN), span);
  return nodes.operation('select', type, [isNumber, nodes.operation('reinterpret', type, [float], span), ofNaN], span);
}

export const CONVERSIONS: Readonly<Record<Conversion, Convert>> = {
  cast: (math, value, type, span) => math.writtenCast(value, type, span),
  saturating_cast: saturatingCast,
  reinterpret,
};
