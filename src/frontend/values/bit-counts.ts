/** `popcount` and `count_leading_zeros`, which no target has an instruction for. Each has the type of its operand. */
import { refuse } from '../../support/diagnostic.js';
import { bitsOf, isFloat, limitsOf } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import type { BinaryOperator } from '../syntax/tree.js';
import { type Arithmetic, unsignedOf, type Value } from './arithmetic.js';
import { integer } from './literal.js';

type Infix = (a: Value | number, operator: BinaryOperator, b: Value | number) => Value;

interface Counting {
  /** The operand's bits, extended with zeros to a u32. */
  readonly word: Value;
  readonly bits: number;
  readonly infix: Infix;
  readonly math: Arithmetic;
  readonly span: Span;
}

const F32_FRACTION_BITS = 23;
const F32_EXPONENT_BIAS = 127;

const bitCount =
  (name: string, count: (counting: Counting) => Value) =>
  (math: Arithmetic, [value]: readonly Value[], span: Span): Value => {
    const isLargeLiteral = value.kind === 'integer' && value.value > limitsOf('i32').max;
    const operand = isLargeLiteral ? math.coerce(value, 'u32') : math.typed(value);
    const { type } = operand;
    if (isFloat(type) || type === 'bool') {
      refuse(`\`${name}\` takes an integer, but this is ${type}`, {
        span,
        help: 'cast it, as in `i32(e)`; `reinterpret<u32>(e)` gives the bits of an f32',
      });
    }
    const asValue = (part: Value | number): Value => (typeof part === 'number' ? integer(part, span) : part);
    const infix: Infix = (a, operator, b) => math.infix(operator, asValue(a), asValue(b), span);
    const word = math.cast(math.cast(operand, unsignedOf(type), span), 'u32', span);
    const bits = bitsOf(type);
    // The `min` also tells bounds inference how far the count can go.
    const capped = math.binary('min', count({ word, bits, infix, math, span }), integer(bits, span), span);
    const result = math.cast(capped, type, span);
    return value.kind === 'integer' && result.kind === 'const' ? integer(result.value, span) : result;
  };

/** Counts in each pair of bits, then in each four and each byte; a product adds the bytes up in its top one. */
export const popcount = bitCount('popcount', ({ word, bits, infix }) => {
  const pairs = infix(word, '-', infix(infix(word, '>>', 1), '&', 0x55555555));
  const fours = infix(infix(pairs, '&', 0x33333333), '+', infix(infix(pairs, '>>', 2), '&', 0x33333333));
  const bytes = infix(infix(fours, '+', infix(fours, '>>', 4)), '&', 0x0f0f0f0f);
  return bits === 8 ? bytes : infix(infix(bytes, '*', 0x01010101), '>>', 24);
});

/** The exponent of the word as an f32 is the place of its top bit. A word of 0 gives too many, which the cap corrects. */
export const countLeadingZeros = bitCount('count_leading_zeros', ({ word, bits, infix, math, span }) => {
  // With the bit below the top one cleared, rounding cannot carry into the exponent.
  const sparse = infix(word, '&', math.prefix('~', infix(word, '>>', 1), span));
  const pattern = math.nodes.operation('reinterpret', 'u32', [math.cast(sparse, 'f32', span)], span);
  return infix(F32_EXPONENT_BIAS + bits - 1, '-', infix(pattern, '>>', F32_FRACTION_BITS));
});
