/** The typing rules: how operands promote, and which of the IR's operations each operator becomes. */
import type { BinaryOp, CompareOp, Expr, Op } from '../../ir/expr.js';
import { convert, fitTo, foldOperation } from '../../ir/fold.js';
import type { RetypedShift } from '../../ir/shifts.js';
import { refuse } from '../../support/diagnostic.js';
import { bitsOf, integerType, isFloat, isSigned, limitsOf, type ScalarType } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import type { Problems } from '../problems.js';
import type { BinaryOperator, UnaryOperator } from '../syntax/tree.js';
import { INTEGER_ARITHMETIC, integer, type Literal, real } from './literal.js';
import type { Nodes } from './nodes.js';

export type Value = Expr | Literal;

export const isLiteral = (value: Value): value is Literal => value.kind === 'integer' || value.kind === 'real';

export const unsignedOf = (type: ScalarType): ScalarType =>
  isSigned(type) ? integerType('unsigned', bitsOf(type)) : type;

function promote(a: ScalarType, b: ScalarType): ScalarType {
  if (isFloat(a) !== isFloat(b)) return isFloat(a) ? a : b;
  // Neither of f16 and bf16 holds all values of the other.
  if (isFloat(a) && a !== b && bitsOf(a) === bitsOf(b)) return 'f32';
  const wider = bitsOf(a) >= bitsOf(b) ? a : b;
  return isSigned(a) === isSigned(b) ? wider : integerType('signed', bitsOf(wider));
}

/** The type that these operands are all converted to. */
export function commonType(values: readonly Value[]): ScalarType {
  let type: ScalarType | undefined;
  for (const value of values) if (!isLiteral(value)) type = type ? promote(type, value.type) : value.type;
  if (type && isFloat(type)) return type;
  return values.some((value) => value.kind === 'real') ? 'f32' : (type ?? 'i32');
}

const BINARY_OPS = {
  '+': 'add',
  '-': 'sub',
  '*': 'mul',
  '/': 'div',
  '%': 'mod',
  '<<': 'shl',
  '>>': 'shr',
  '&': 'and',
  '|': 'or',
  '^': 'xor',
} as const;
const COMPARE_OPS = { '==': 'eq', '!=': 'ne', '<': 'lt', '<=': 'le', '>': 'lt', '>=': 'le' } as const;
const BIT_OPS: ReadonlySet<BinaryOp> = new Set(['shl', 'shr', 'and', 'or', 'xor']);
/** What an operation means on bools. */
const LOGICAL_OPS: Partial<Record<BinaryOp, BinaryOp>> = { and: 'and', or: 'or', xor: 'xor', min: 'and', max: 'or' };

export function refuseBool(span: Span): never {
  refuse('a bool has no arithmetic', { span, help: 'cast it first, as in `i32(a < b)`' });
}

function refuseFloatBits(span: Span): never {
  refuse('shifts and bit operators take integers, but this has a float', {
    span,
    help: 'cast it first, as in `i32(e)`',
  });
}

/** Whether `inner` lies within `outer`, on one line. */
const encloses = (outer: Span, inner: Span): boolean =>
  outer.line === inner.line && outer.column < inner.column && inner.column < outer.column + outer.length;

export class Arithmetic {
  /** By the node that each became. */
  readonly retypedShifts = new Map<Value, RetypedShift>();

  constructor(
    readonly nodes: Nodes,
    private readonly problems: Problems,
  ) {}

  /** An implicit conversion: an integer literal must fit. */
  coerce(value: Value, type: ScalarType): Expr {
    if (!isLiteral(value)) return this.cast(value, type, value.span);
    const { span } = value;
    const fitted = fitTo(type, value.value);
    const overflows = isFloat(type) ? !Number.isFinite(fitted) && Number.isFinite(value.value) : fitted !== value.value;
    if (overflows && value.kind === 'real') {
      this.problems.warn(`${value.value} is too large for ${type}, and becomes infinite`, {
        span,
        help: 'compute in a wider type',
      });
    } else if (overflows) {
      if (type === 'bool') refuseBool(span);
      const { min, max } = limitsOf(type);
      refuse(`${value.value} does not fit in ${type}${isFloat(type) ? '' : `, which holds ${min} to ${max}`}`, {
        span,
        help: `a literal takes the type of the other operand, or i32 alone: cast one of them to a type that holds it${isFloat(type) ? '' : `, or write \`${type}(${value.value})\` to wrap it`}`,
      });
    }
    return this.nodes.constant(type, fitted, span);
  }

  /** The value in the type that it has alone. */
  typed(value: Value): Expr {
    return this.coerce(value, commonType([value]));
  }

  cast(value: Value, type: ScalarType, span: Span): Expr {
    if (isLiteral(value)) {
      return this.nodes.constant(type, convert(type, value.kind === 'real' ? 'f64' : 'i32', value.value), span);
    }
    if (value.type === type) return value;
    if (type === 'bool') return this.compare('ne', value, integer(0, span), span);
    return this.nodes.operation('cast', type, [value], span);
  }

  /** A cast that the program spells out. */
  writtenCast(value: Value, type: ScalarType, span: Span): Expr {
    const shift = this.retypedShifts.get(value);
    if (shift && encloses(span, shift.span)) shift.castTo = type;
    return this.cast(value, type, span);
  }

  /** A constant integer counts as a condition, as in C. */
  condition(value: Value, span: Span): Expr {
    if (value.kind === 'integer') return this.cast(value, 'bool', span);
    const expr = this.typed(value);
    if (expr.type === 'bool') return expr;
    return refuse(`a condition must be a bool, but this is ${expr.type}`, { span, help: 'compare it, as in `e != 0`' });
  }

  prefix(operator: UnaryOperator, value: Value, span: Span): Value {
    if (operator === '+') return value;
    if (operator === '!') return this.nodes.operation('not', 'bool', [this.condition(value, span)], span);
    if (operator === '~' && isFloat(commonType([value]))) refuseFloatBits(span);
    if (value.kind === 'real') return real(-value.value, span);
    if (isLiteral(value)) return integer(operator === '-' ? -value.value : -value.value - 1, span);
    if (operator === '-' && value.type === 'bool') refuseBool(span);
    return this.nodes.operation(operator === '-' ? 'neg' : 'not', value.type, [value], span);
  }

  infix(operator: BinaryOperator, a: Value, b: Value, span: Span): Value {
    switch (operator) {
      case '&&':
      case '||':
        return this.binary(operator === '&&' ? 'and' : 'or', this.condition(a, span), this.condition(b, span), span);
      case '==':
      case '!=':
      case '<':
      case '<=':
        return this.compare(COMPARE_OPS[operator], a, b, span);
      case '>':
      case '>=':
        return this.compare(COMPARE_OPS[operator], b, a, span);
      default:
        return this.binary(BINARY_OPS[operator], a, b, span);
    }
  }

  compare(op: CompareOp, a: Value, b: Value, span: Span): Expr {
    if (isLiteral(a) && isLiteral(b)) {
      return this.nodes.constant('bool', foldOperation(op, 'bool', 'f64', [a.value, b.value]), span);
    }
    const type = commonType([a, b]);
    return this.nodes.operation(op, 'bool', [this.coerce(a, type), this.coerce(b, type)], span);
  }

  binary(op: BinaryOp, a: Value, b: Value, span: Span): Value {
    if (a.kind === 'integer' && b.kind === 'integer') return integer(INTEGER_ARITHMETIC[op](a.value, b.value), span);
    const type = commonType([a, b]);
    if (type === 'bool') return this.apply(LOGICAL_OPS[op] ?? refuseBool(span), type, [a, b], span);
    if (!isFloat(type))
      return op === 'shl' || op === 'shr' ? this.shift(op, type, a, b, span) : this.apply(op, type, [a, b], span);

    if (BIT_OPS.has(op)) refuseFloatBits(span);
    if (op === 'mod') {
      const quotient = this.floatFunction('floor', [this.binary('div', a, b, span)], span);
      return this.binary('sub', a, this.binary('mul', b, quotient, span), span);
    }
    if (op === 'div' && !(isLiteral(a) && isLiteral(b))) {
      const divisor = this.coerce(b, type);
      if (divisor.kind === 'const') {
        return this.apply('mul', type, [a, this.nodes.constant(type, fitTo(type, 1 / divisor.value), b.span)], span);
      }
    }
    return this.floatFunction(op, [a, b], span);
  }

  /** An operation on floats. Integers become f32; literals alone fold in f64, and still have no type. */
  floatFunction(op: Op, args: readonly Value[], span: Span): Value {
    if (args.every(isLiteral)) {
      const values = args.map((arg) => arg.value);
      return real(foldOperation(op, 'f64', 'f64', values), span);
    }
    const type = commonType(args);
    return this.apply(op, isFloat(type) ? type : 'f32', args, span);
  }

  /** Converts the operands together, unless all are literals. */
  unify(values: readonly Value[]): readonly Value[] {
    const type = commonType(values);
    if (values.every(isLiteral)) return isFloat(type) ? values.map(({ value, span }) => real(value, span)) : values;
    return values.map((value) => this.coerce(value, type));
  }

  /** A coordinate of a call. */
  index(value: Value, span: Span): Expr {
    const expr = this.typed(value);
    if (isFloat(expr.type)) {
      refuse(`an index must be an integer, but this is ${expr.type}`, {
        span,
        help: 'cast it: `i32(e)` rounds towards zero',
      });
    }
    return this.cast(expr, 'i32', span);
  }

  private shift(op: RetypedShift['op'], type: ScalarType, value: Value, count: Value, span: Span): Expr {
    const operands = [this.coerce(value, type), this.coerce(count, type)];
    const result = this.nodes.operation(op, type, operands, span);
    const isOfLiteral = isLiteral(value);
    const keptSign = isOfLiteral || isSigned(value.type) ? type : unsignedOf(type);
    const halideType = isOfLiteral ? 'i32' : keptSign;
    if (halideType !== type) {
      const place = result.kind === 'const' ? span : result.span;
      this.retypedShifts.set(result, { op, type, halideType, isOfLiteral, operands, span: place });
    }
    return result;
  }

  private apply(op: Op, type: ScalarType, args: readonly Value[], span: Span): Expr {
    const operands = args.map((arg) => this.coerce(arg, type));
    return this.nodes.operation(op, type, operands, span);
  }
}
