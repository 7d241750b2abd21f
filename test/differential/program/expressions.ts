/** Expressions of a given type, whose values are the same on every target. */
import type { ScalarType } from '../../../src/index.js';
import { bitsOf, isFloat, limitsOf } from '../../../src/support/scalar-type.js';
import type { Choices } from '../choices.js';
import { cornersOf } from '../data.js';
import { type Index, plus, shifted, wrapped } from './indices.js';
import { alignedWith, distorted, readAt, type Scope, someCoordinate, someSource } from './reads.js';

const ARITHMETIC = ['+', '+', '+', '-', '-', '*', '*', '/', '%', 'min', 'max'];
const BITWISE = ['^', '&', '|', '<<', '>>'];
const LOGIC = ['^', '&&', '||', '==', '!=', '&', '|', 'min', 'max'];
const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='];
const FLOAT_FUNCTIONS = ['-', 'abs', 'relu', 'floor', 'ceil', 'round', 'trunc', 'sqrt', 'rsqrt'];
const INTEGER_FUNCTIONS = ['-', '~', 'abs', 'relu', 'popcount', 'count_leading_zeros'];
const REALS = [1, 2, 0.5, 3, -1, 0.1, 7.25, -2.5, 0, 255, 1e-3, 1e10];
const INTEGERS = [1, 2, 3, 4, 5, 7, 8, 10, 16, 100, 255, -1, -2, -3, 0];

export const isNumber = (type: ScalarType): boolean => type !== 'bool';

export const applied = (op: string, a: string, b: string): string =>
  /^\w/.test(op) ? `${op}(${a}, ${b})` : `(${a} ${op} ${b})`;

export function converted(text: string, from: ScalarType, to: ScalarType): string {
  if (from === to) return text;
  // A cast would be true nearly everywhere.
  return to === 'bool' ? `(${text} > 2)` : `${to}(${text})`;
}

function someNumber(choices: Choices, type: ScalarType): number {
  if (isFloat(type)) return choices.pick('number', type === 'f16' ? REALS.slice(0, -1) : REALS);
  const { min, max } = limitsOf(type);
  const usual = INTEGERS.filter((value) => min <= value && value <= max);
  return choices.pick('number', choices.chance('corner', 0.2) ? cornersOf(type) : usual);
}

export const someConstant = (choices: Choices, type: ScalarType): string => `${type}(${someNumber(choices, type)})`;

function someParam(choices: Choices, { draft }: Scope, type: ScalarType): string {
  const name = draft.newName('p');
  draft.declareGlobal(`Param<${type}> ${name} = ${someNumber(choices, type)};`);
  if (choices.chance('given', 0.3)) draft.params[name] = someNumber(choices.part('given'), type);
  return name;
}

export function expression(choices: Choices, scope: Scope, type: ScalarType, depth: number): string {
  if (depth === 0) return leaf(choices, scope, type);
  const { draft } = scope;
  const operand = (name: string, of = type): string => expression(choices.part(name), scope, of, depth - 1);
  const otherType = (): ScalarType => draft.pickType(choices, isNumber);
  const kind = choices.weighted('operation', {
    leaf: 2,
    binary: 10,
    literal: isNumber(type) && 4,
    unary: 3,
    cast: 2,
    saturate: 0.7,
    reinterpret: isNumber(type) && 0.7,
    isNan: !isNumber(type) && 1,
    mixed: isNumber(type) && 1,
    compare: !isNumber(type) && 12,
    select: draft.language.types.includes('bool') && 2,
    clamp: isNumber(type) && 1,
    absd: isNumber(type) && 0.7,
    lerp: isFloat(type) && 0.7,
    lookup: draft.has('gathers') && 0.7,
    gather: draft.has('gathers') && 1,
  });
  const onNumbers = isFloat(type) ? ARITHMETIC : [...ARITHMETIC, ...BITWISE];
  const operators = type === 'bool' ? LOGIC : onNumbers;
  switch (kind) {
    case 'leaf':
      return leaf(choices, scope, type);
    case 'binary':
      return applied(choices.pick('operator', operators), operand('a'), operand('b'));
    case 'literal':
      return applied(choices.pick('operator', operators), operand('a'), `${someNumber(choices, type)}`);
    case 'unary': {
      const name =
        type === 'bool' ? '!' : choices.pick('function', isFloat(type) ? FLOAT_FUNCTIONS : INTEGER_FUNCTIONS);
      // `abs` of a signed integer is unsigned.
      return `${name === 'abs' ? type : ''}(${name}(${operand('a')}))`;
    }
    case 'cast':
      return `${type}(${operand('a', draft.pickType(choices))})`;
    case 'saturate':
      return `saturating_cast<${type}>(${operand('a', draft.pickType(choices))})`;
    case 'reinterpret': {
      const from = draft.pickType(choices, (other) => bitsOf(other) === bitsOf(type));
      // The cast gives a type to an operand that has folded to a literal.
      return `reinterpret<${type}>(${from}(${operand('a', from)}))`;
    }
    case 'isNan':
      return `is_nan(${operand('a', otherType())})`;
    case 'mixed':
      return `${type}(${applied(choices.pick('operator', ARITHMETIC), operand('a'), operand('b', otherType()))})`;
    case 'compare': {
      const second = choices.chance('mixed', 0.2) ? draft.pickType(choices.part('second'), isNumber) : otherType();
      return applied(choices.pick('operator', COMPARISONS), operand('a', otherType()), operand('b', second));
    }
    case 'select': {
      const more = choices.chance('more', 0.2) ? `${operand('else if', 'bool')}, ${operand('c')}, ` : '';
      return `select(${operand('if', 'bool')}, ${operand('a')}, ${more}${operand('b')})`;
    }
    case 'clamp':
      return `clamp(${operand('a')}, ${someConstant(choices, type)}, ${operand('b')})`;
    case 'absd':
      return `${type}(absd(${operand('a')}, ${operand('b')}))`;
    case 'lerp':
      return `lerp(${operand('a')}, ${operand('b')}, ${operand('c')})`;
    case 'lookup':
      return lookup(choices, scope, type, depth);
    case 'gather':
      return gather(choices, scope, type, depth);
  }
}

function leaf(choices: Choices, scope: Scope, type: ScalarType): string {
  const kind = choices.weighted('leaf', {
    primary: 10,
    other: 6,
    constant: 1,
    param: 1,
    coordinate: 1 + scope.draft.counters.length,
    own: scope.own !== undefined && 6,
  });
  if (kind === 'own') return `${type}(${scope.own})`;
  if (kind === 'constant') return someConstant(choices, type);
  if (kind === 'param') return someParam(choices, scope, type);
  if (kind === 'coordinate') return converted(`i32(${someCoordinate(choices, scope).text})`, 'i32', type);
  const source = kind === 'primary' ? scope.primary : someSource(choices, scope.draft);
  const indices = alignedWith(choices, scope, source).map((index, dim) =>
    distorted(choices.part(`index ${dim}`), scope, index, source.extents[dim]),
  );
  return converted(readAt(choices, scope, source, indices), source.type, type);
}

/** An index that comes from data, and mostly falls near `[0, extent)`. */
export function dataIndex(choices: Choices, scope: Scope, extent: number, depth: number): Index {
  const kind = choices.weighted('range', { unbounded: 3, wrapped: 4, overhanging: 2, narrow: 2 });
  const type = kind === 'narrow' ? choices.pick('narrow', ['u8', 'i8'] as const) : 'i32';
  const value = expression(choices.part('a'), scope, scope.primary.type, depth);
  const { min, max } = bitsOf(type) < 32 ? limitsOf(type) : { min: -Infinity, max: Infinity };
  const index = { text: `i32(${type === 'i32' ? value : `${type}(${value})`})`, min, max, isOpen: false };
  if (kind === 'wrapped') return wrapped(index, extent);
  return kind === 'overhanging' ? shifted(wrapped(index, extent + 4), -2) : index;
}

function lookup(choices: Choices, scope: Scope, type: ScalarType, depth: number): string {
  const extent = choices.pick('entries', [2, 5, 16, 37, 256, 256, 1000]);
  const table = scope.draft.newInput(choices.part('table'), [extent], type);
  return readAt(choices, scope, table, [dataIndex(choices, scope, extent, depth - 1)]);
}

function gather(choices: Choices, scope: Scope, type: ScalarType, depth: number): string {
  const source = someSource(choices, scope.draft);
  const chosen = choices.int('dim', 0, Math.max(0, source.extents.length - 1));
  const indices = alignedWith(choices, scope, source).map((index, dim) => {
    const own = choices.part(`index ${dim}`);
    if (dim !== chosen && !own.chance('too', 0.3)) return index;
    if (!own.chance('displaced', 0.3)) return dataIndex(own, scope, source.extents[dim], depth - 1);
    return shifted(plus(index, wrapped(dataIndex(own, scope, 5, depth - 1), 5)), -2);
  });
  return converted(readAt(choices, scope, source, indices), source.type, type);
}

/** A weighted sum of neighbours, which all get the same boundary. */
export function stencil(choices: Choices, scope: Scope, type: ScalarType): string {
  const { primary, aligned } = scope;
  const reach = choices.pick('reach', [1, 1, 1, 2, 2, 3, 6, 13]);
  const line = choices.chance('line', 0.4) ? choices.int('dim', 0, 1) : undefined;
  const taps = choices.list('taps', 1, 9).map((tap) => {
    const indices = aligned.map((index, dim) =>
      dim === (line ?? dim) ? shifted(index, tap.signed(`by ${dim}`, dim < 2 ? reach : 1)) : index,
    );
    const value = converted(readAt(choices, scope, primary, indices), primary.type, type);
    return isNumber(type) && tap.chance('weighted', 0.5) ? `${tap.int('weight', 2, 9)} * ${value}` : value;
  });
  return `(${taps.join(isNumber(type) ? ' + ' : ' ^ ')})`;
}
