/** The language's operations as `comp` instructions. A narrow integer is kept sign- or zero-extended in its word. */
import type { Op, Operation } from '../../../ir/expr.js';
import { foldOperation } from '../../../ir/fold.js';
import type { OperationName } from '../../../isa/simb/instructions.js';
import { isPowerOfTwo } from '../../../support/integers.js';
import { bitsOf, isFloat, isSigned, limitsOf, type ScalarType } from '../../../support/scalar-type.js';
import type { Builder, Value } from './builder.js';
import { bounded } from './indexing.js';

const floatView = new Float32Array(1);
const wordView = new Int32Array(floatView.buffer);
const SIGN_BIT = -(2 ** 31);

export function toWord(type: ScalarType, value: number): number {
  if (!isFloat(type)) return value | 0;
  floatView[0] = value;
  return wordView[0];
}

function fromWord(type: ScalarType, word: number): number {
  if (!isFloat(type)) return type === 'u32' ? word >>> 0 : word;
  wordView[0] = word;
  return floatView[0];
}

const kindOf = (type: ScalarType): 'f32' | 'i32' | 'u32' => (type === 'f32' || type === 'u32' ? type : 'i32');

/** The one instruction that combines two values of a type, where one is enough. */
export function singleInstruction(op: Op, type: ScalarType): OperationName | undefined {
  if (op === 'and' || op === 'or' || op === 'xor') return op;
  if (op === 'min' || op === 'max') return `${op}.${kindOf(type)}`;
  if (op !== 'add' && op !== 'sub' && op !== 'mul') return undefined;
  return bitsOf(type) < 32 ? undefined : `${op}.${isFloat(type) ? 'f32' : 'i32'}`;
}

export class Arithmetic {
  constructor(private readonly builder: Builder) {}

  operate({ op, type, args }: Pick<Operation, 'op' | 'type' | 'args'>, operands: readonly Value[]): Value {
    if (op !== 'reinterpret' && operands.every((operand) => operand.word !== undefined)) {
      const values = operands.map((operand, i) => fromWord(args[i].type, operand.word as number));
      return this.builder.constant(toWord(type, foldOperation(op, type, args[0].type, values)));
    }
    return this.select(op, type, args[0].type, operands);
  }

  combine(op: Op, type: ScalarType, a: Value, b: Value): Value {
    return this.select(op, type, type, [a, b]);
  }

  choose(condition: Value, then: Value, otherwise: Value): Value {
    if (condition.word !== undefined) return condition.word ? then : otherwise;
    return then === otherwise ? then : this.emit('select', condition, then, otherwise);
  }

  private select(op: Op, type: ScalarType, from: ScalarType, [a, b, c]: readonly Value[]): Value {
    switch (op) {
      case 'add':
      case 'sub':
      case 'mul':
        if (op === 'mul' && b.word === toWord(type, 1)) return a;
        return isFloat(type) ? this.emit(`${op}.f32`, a, b) : this.wrap(type, this.emit(`${op}.i32`, a, b));
      case 'min':
      case 'max':
        return this.extreme(op, type, a, b);
      case 'and':
      case 'or':
      case 'xor':
        return this.logic(op, type, a, b);
      case 'div':
      case 'mod':
        return this.divide(op, type, a, b);
      case 'shl':
      case 'shr':
        return this.shift(op, type, a, b);
      case 'eq':
      case 'ne': {
        const equal = this.emit(isFloat(from) ? 'eq.f32' : 'eq.i32', a, b);
        return op === 'eq' ? equal : this.emit('xor', equal, 1);
      }
      case 'lt':
      case 'le':
        return this.compare(op, from, a, b);
      case 'select':
        return this.choose(a, b, c);
      case 'neg':
        return isFloat(type) ? this.emit('xor', a, SIGN_BIT) : this.wrap(type, this.emit('sub.i32', 0, a));
      case 'not':
        return this.emit('xor', a, isSigned(type) ? -1 : limitsOf(type).max);
      case 'abs':
        if (isFloat(from)) return this.emit('and', a, ~SIGN_BIT);
        return isSigned(from) ? this.emit('max.i32', a, this.emit('sub.i32', 0, a)) : a;
      case 'floor':
      case 'ceil':
      case 'round':
      case 'trunc':
      case 'sqrt':
        return this.emit(`${op}.f32`, a);
      case 'cast':
        return this.cast(type, from, a);
      case 'reinterpret':
        return a;
      default:
        throw new Error(`internal error: \`${op}\` was not expanded`);
    }
  }

  private extreme(op: 'min' | 'max', type: ScalarType, a: Value, b: Value): Value {
    const kind = kindOf(type);
    if (kind !== 'i32') return this.emit(`${op}.${kind}`, a, b);
    if (a.max <= b.min) return op === 'min' ? a : b;
    if (b.max <= a.min) return op === 'min' ? b : a;
    return bounded(this.emit(`${op}.i32`, a, b), Math[op](a.min, b.min), Math[op](a.max, b.max));
  }

  private compare(op: 'lt' | 'le', type: ScalarType, a: Value, b: Value): Value {
    const margin = op === 'lt' ? 1 : 0;
    if (kindOf(type) === 'i32' && a.max + margin <= b.min) return this.builder.constant(1);
    if (kindOf(type) === 'i32' && a.min + margin > b.max) return this.builder.constant(0);
    return this.emit(`${op}.${kindOf(type)}`, a, b);
  }

  private logic(op: 'and' | 'or' | 'xor', type: ScalarType, a: Value, b: Value): Value {
    const [fixed, other] = a.word === undefined ? [b, a] : [a, b];
    if (type === 'bool' && op !== 'xor' && fixed.word !== undefined) {
      return fixed.word === (op === 'and' ? 1 : 0) ? other : fixed;
    }
    const result = this.emit(op, a, b);
    return op === 'and' && fixed.min >= 0 ? bounded(result, 0, fixed.max) : result;
  }

  private divide(op: 'div' | 'mod', type: ScalarType, a: Value, b: Value): Value {
    if (isFloat(type)) return this.emit('div.f32', a, b);
    const kind = type === 'u32' ? 'u32' : 'i32';
    if (b.word !== undefined && isPowerOfTwo(b.word)) {
      return op === 'div' ? this.emit(`shr.${kind}`, a, Math.log2(b.word)) : this.emit('and', a, b.word - 1);
    }
    const result = this.emit(`${op}.${kind}`, a, b);
    // Only the least value over -1 leaves the type.
    return op === 'div' && isSigned(type) && b.min < 0 ? this.wrap(type, result) : result;
  }

  private shift(op: 'shl' | 'shr', type: ScalarType, a: Value, count: Value): Value {
    const by = (direction: 'shl' | 'shr', amount: Value): Value =>
      direction === 'shl'
        ? this.wrap(type, this.emit('shl', a, amount))
        : this.emit(isSigned(type) ? 'shr.i32' : 'shr.u32', a, amount);
    if (!isSigned(type) || count.min >= 0) return by(op, count);
    const negated = count.word === undefined ? this.emit('sub.i32', 0, count) : this.builder.constant(-count.word);
    const backwards = by(op === 'shl' ? 'shr' : 'shl', negated);
    return count.max < 0 ? backwards : this.choose(this.emit('lt.i32', count, 0), backwards, by(op, count));
  }

  private cast(type: ScalarType, from: ScalarType, value: Value): Value {
    if (type === from) return value;
    if (type === 'bool') return this.select('ne', type, from, [value, this.builder.constant(0)]);
    if (isFloat(type)) return this.emit(from === 'u32' ? 'cvt.f32.u32' : 'cvt.f32.i32', value);
    const target = limitsOf(type);
    if (isFloat(from)) {
      const whole = this.emit(type === 'u32' ? 'cvt.u32.f32' : 'cvt.i32.f32', value);
      if (bitsOf(type) === 32) return whole;
      const capped = this.extreme('min', type, whole, this.builder.constant(target.max));
      return this.extreme('max', type, capped, this.builder.constant(target.min));
    }
    const source = limitsOf(from);
    return source.min >= target.min && source.max <= target.max ? value : this.wrap(type, value);
  }

  private wrap(type: ScalarType, value: Value): Value {
    const spare = 32 - bitsOf(type);
    const { min, max } = limitsOf(type);
    if (spare === 0 || (value.min >= min && value.max <= max)) return value;
    const wrapped = isSigned(type)
      ? this.emit('shr.i32', this.emit('shl', value, spare), spare)
      : this.emit('and', value, max);
    return bounded(wrapped, min, max);
  }

  private emit(operation: OperationName, ...sources: (Value | number)[]): Value {
    const values = sources.map((source) => (typeof source === 'number' ? this.builder.constant(source) : source));
    return this.builder.compute(operation, values);
  }
}
