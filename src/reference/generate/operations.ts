/** What each operation computes, as JavaScript. Floats are held as f64 and rounded after every step; bools as 0 or 1. */
import type { BoundaryMode, Op } from '../../ir/expr.js';
import { isPowerOfTwo } from '../../support/integers.js';
import { invariant } from '../../support/invariant.js';
import { bitsOf, isFloat, isSigned, limitsOf, type ScalarType } from '../../support/scalar-type.js';
import { ANY, type Code, type Range, type Term } from './code.js';

export interface Signature {
  readonly op: Op;
  readonly type: ScalarType;
  /** Of the first operand. */
  readonly operandType: ScalarType;
}

const INFIX = { add: '+', sub: '-', mul: '*', div: '/', and: '&', or: '|', xor: '^' } as const;
const COMPARISON = { eq: '===', ne: '!==', lt: '<', le: '<=' } as const;

export function applyOperation(code: Code, signature: Signature, args: readonly Term[]): Term {
  const { op, type } = signature;
  const [a, b, c] = args;
  switch (op) {
    case 'eq':
    case 'ne':
    case 'lt':
    case 'le':
      return code.define(`${a.text} ${COMPARISON[op]} ${b.text} ? 1 : 0`, args, limitsOf('bool'));
    case 'select':
      return code.define(`${a.text} ? ${b.text} : ${c.text}`, args, isFloat(type) ? ANY : rangeOf([b, c]));
    case 'high':
    case 'low':
    case 'join':
      return code.define(`${op}Word(${args.map(({ text }) => text)})`, args, limitsOf(type));
    case 'reinterpret': {
      const text = isFloat(type)
        ? `floatOfBits('${type}', ${a.text})`
        : wrapped(type, `bitsOfFloat('${signature.operandType}', ${a.text})`);
      return code.define(text, args, limitsOf(type));
    }
    default:
      if (isFloat(type)) return code.define(floatText(signature, a.text, b?.text), args);
      return integerOperation(code, signature, args);
  }
}

export function applyBoundary(code: Code, mode: BoundaryMode, extent: number, x: Term): Term {
  const inside = { min: 0, max: extent - 1 };
  if (contains(inside, x)) return x;
  if (mode === 'repeat_edge') return clampTo(code, x, inside);
  const fold = { repeat_image: 'modulo', mirror_image: 'mirrorImage', mirror_interior: 'mirrorInterior' }[mode];
  return code.define(
    `${x.text} >= 0 && ${x.text} < ${extent} ? ${x.text} : ${fold}(${x.text}, ${extent}) | 0`,
    [x],
    inside,
  );
}

export function clampTo(code: Code, x: Term, { min, max }: Range): Term {
  if (contains({ min, max }, x)) return x;
  const raised = x.min < min ? `Math.max(${x.text}, ${min})` : x.text;
  return code.define(x.max > max ? `Math.min(${raised}, ${max})` : raised, [x], { min, max });
}

export const contains = (outer: Range, inner: Range): boolean => outer.min <= inner.min && inner.max <= outer.max;

export function rounded(type: ScalarType, text: string): string {
  // The engine knows these two, and a call of ours would be slower.
  if (type === 'f64') return `(${text})`;
  return `${type === 'f32' ? 'Math.fround' : `round_${type}`}(${text})`;
}

/** The function of a float operand, in f64 and before rounding. */
export const mathText = (op: Op, a: string): string => `${op === 'erf' ? op : `Math.${op}`}(${a})`;

function floatText({ op, type }: Signature, a: string, b: string): string {
  switch (op) {
    case 'cast':
      return rounded(type, a);
    case 'neg':
      return `-${a}`;
    case 'abs':
    case 'floor':
    case 'ceil':
    case 'trunc':
      return mathText(op, a);
    case 'round':
      return `roundToEven(${a})`;
    case 'min':
    case 'max':
      return `Math.${op}(${a}, ${b})`;
    case 'sqrt':
    case 'exp':
    case 'log':
    case 'sin':
    case 'cos':
    case 'tanh':
    case 'erf':
      return rounded(type, mathText(op, a));
    case 'atan2':
      return rounded(type, `Math.atan2(${a}, ${b})`);
    case 'pow':
      return rounded(type, `power(${a}, ${b})`);
    case 'add':
    case 'sub':
    case 'mul':
    case 'div':
      return rounded(type, `${a} ${INFIX[op]} ${b}`);
    case 'mod':
      return rounded(type, `${a} - ${rounded(type, `${b} * Math.floor(${rounded(type, `${a} / ${b}`)})`)}`);
    default:
      invariant(false, `${op} of ${type} in the algorithm`);
  }
}

function integerOperation(code: Code, signature: Signature, args: readonly Term[]): Term {
  const { type } = signature;
  const limits = limitsOf(type);
  const [text, range] = integerText(signature, args[0], args[1]);
  const fits = contains(limits, range);
  return code.define(wrapped(fits && type !== 'u32' ? 'i32' : type, text), args, fits ? range : limits);
}

function wrapped(type: ScalarType, text: string): string {
  const spare = 32 - bitsOf(type);
  if (spare === 0) return `(${text}) ${isSigned(type) ? '|' : '>>>'} 0`;
  return isSigned(type) ? `(${text}) << ${spare} >> ${spare}` : `(${text}) & ${limitsOf(type).max}`;
}

/** The result before it wraps, and a range that holds it. The ranges let most reads go unchecked. */
function integerText({ op, type, operandType }: Signature, a: Term, b: Term): [string, Range] {
  switch (op) {
    case 'cast': {
      const { min, max } = limitsOf(type);
      if (type === 'bool') return [`${a.text} !== 0 ? 1 : 0`, { min, max }];
      if (!isFloat(operandType)) return [a.text, a];
      return [`${a.text} >= ${max} ? ${max} : ${a.text} <= ${min} ? ${min} : ${a.text}`, { min, max }];
    }
    case 'floor':
    case 'ceil':
    case 'round':
    case 'trunc':
      return [a.text, a];
    case 'neg':
      return [`0 - ${a.text}`, { min: -a.max, max: -a.min }];
    case 'not':
      return [`~${a.text}`, ANY];
    case 'abs':
      return [`Math.abs(${a.text})`, { min: 0, max: Math.max(-a.min, a.max) }];
    case 'add':
      return [`${a.text} + ${b.text}`, { min: a.min + b.min, max: a.max + b.max }];
    case 'sub':
      return [`${a.text} - ${b.text}`, { min: a.min - b.max, max: a.max - b.min }];
    case 'mul': {
      const corners = [a.min * b.min, a.min * b.max, a.max * b.min, a.max * b.max];
      return [`Math.imul(${a.text}, ${b.text})`, { min: Math.min(...corners), max: Math.max(...corners) }];
    }
    case 'min':
    case 'max':
      return [`Math.${op}(${a.text}, ${b.text})`, { min: Math[op](a.min, b.min), max: Math[op](a.max, b.max) }];
    case 'div':
      return isPositiveConstant(b) ? quotient(a, b.min) : [`divide(${a.text}, ${b.text})`, ANY];
    case 'mod':
      if (!isPositiveConstant(b)) return [`modulo(${a.text}, ${b.text})`, ANY];
      return [remainderText(a, b.min), { min: 0, max: b.min - 1 }];
    case 'shl':
      return [isPlainCount(b) ? `${a.text} << ${b.text}` : `shift(${a.text}, ${b.text})`, ANY];
    case 'shr':
      return isPlainCount(b) && b.min === b.max ? quotient(a, 2 ** b.min) : [`shift(${a.text}, 0 - ${b.text})`, ANY];
    case 'and':
    case 'or':
    case 'xor':
      return [`${a.text} ${INFIX[op]} ${b.text}`, op === 'and' && b.min >= 0 ? { min: 0, max: b.max } : ANY];
    default:
      invariant(false, `${op} of ${type} in the algorithm`);
  }
}

function quotient(a: Term, divisor: number): [string, Range] {
  const range = { min: Math.floor(a.min / divisor), max: Math.floor(a.max / divisor) };
  if (isPowerOfTwo(divisor)) return [`${a.text} ${a.max < 2 ** 31 ? '>>' : '>>>'} ${31 - Math.clz32(divisor)}`, range];
  return [a.min >= 0 ? `${a.text} / ${divisor}` : `Math.floor(${a.text} / ${divisor})`, range];
}

function remainderText(a: Term, divisor: number): string {
  if (isPowerOfTwo(divisor)) return `${a.text} & ${divisor - 1}`;
  return a.min >= 0 ? `${a.text} % ${divisor}` : `modulo(${a.text}, ${divisor})`;
}

const isPositiveConstant = (term: Term): boolean => term.min === term.max && term.min > 0;
const isPlainCount = (count: Term): boolean => count.min >= 0 && count.max < 32;

const rangeOf = (terms: readonly Term[]): Range => ({
  min: Math.min(...terms.map((term) => term.min)),
  max: Math.max(...terms.map((term) => term.max)),
});
