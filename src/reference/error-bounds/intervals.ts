/**
 * Carries error bounds through operations, as intervals. Rounding never reverses an order, so an operation that
 * is monotonic maps the ends of its operands to the ends of its result with no further allowance.
 * A float about which nothing is known has NaN at both ends; such an integer spans its type. At the ends of an
 * interval, -0 is less than +0.
 */

import type { BoundaryMode, Op } from '../../ir/expr.js';
import { formatOf, isFloat, limitsOf, type ScalarType } from '../../support/scalar-type.js';
import { type Code, coincide, endsOf, isPoint, point, type Range, type Term, type Value } from '../generate/code.js';
import { applyBoundary, applyOperation, mathText, rounded, type Signature } from '../generate/operations.js';
import type { BoundingMethod } from './method.js';

/** The absolute error that the language allows a transcendental function, beside 4 ulp. */
const ABSOLUTE_ALLOWANCE: Partial<Record<ScalarType, number>> = { f32: 1e-6, f64: 1e-14 };

export class IntervalArithmetic {
  constructor(private readonly code: Code) {}

  /** Any operation but a transcendental one. */
  apply(signature: Signature, args: readonly Value[]): Value {
    const { op, type, operandType } = signature;
    const at = (...terms: Term[]): Term => applyOperation(this.code, signature, terms);
    if (args.every(isPoint)) return point(at(...args.map(({ lo }) => lo)));
    const [a, b, c] = args;
    const increasing = (): Value => ({ lo: at(...args.map(({ lo }) => lo)), hi: at(...args.map(({ hi }) => hi)) });
    switch (op) {
      case 'eq':
      case 'ne':
      case 'lt':
      case 'le':
        return this.compare(op, a, b);
      case 'select':
        return this.hull(
          type,
          { lo: at(a.lo, b.lo, c.lo), hi: at(a.lo, b.hi, c.hi) },
          { lo: at(a.hi, b.lo, c.lo), hi: at(a.hi, b.hi, c.hi) },
        );
      case 'min':
      case 'max':
      case 'floor':
      case 'ceil':
      case 'round':
      case 'trunc':
        return increasing();
      case 'abs':
        return this.ends(
          `Math.max(0, ${a.lo.text}, -${a.hi.text})`,
          `Math.max(-${a.lo.text}, ${a.hi.text})`,
          [a],
          limitsOf(type),
        );
      case 'cast':
        if (type === 'bool') return this.compare('ne', a, point(this.code.literal(0)));
        if (isFloat(type)) return increasing();
        if (isFloat(operandType))
          return this.orAnything(`${a.lo.text} === ${a.lo.text}`, increasing(), args, limitsOf(type));
        break;
      case 'reinterpret':
        return this.reinterpreted(signature, a, increasing());
      case 'not':
        return { lo: at(a.hi), hi: at(a.lo) };
      case 'and':
      case 'or':
        if (type === 'bool') return increasing();
        break;
    }
    return isFloat(type) ? this.floatArithmetic(signature, a, b) : this.integerArithmetic(signature, args);
  }

  /** The true function over the operands' intervals, widened by what the language allows. */
  transcendental({ op, type }: Signature, args: readonly Value[], method: BoundingMethod): Value {
    const [a, b] = args;
    let truth: Value;
    if (op === 'pow' || op === 'atan2') {
      const [end, corners] = [op === 'pow' ? 'powerEnd' : 'angleEnd', endsOf([a, b]).map(({ text }) => text)];
      truth = this.ends(`${end}(Math.min, ${corners})`, `${end}(Math.max, ${corners})`, args);
    } else if (op === 'sin' || op === 'cos') {
      // Their slope is at most 1.
      const [start, width] = [mathText(op, a.lo.text), `(${a.hi.text} - ${a.lo.text})`];
      const swing = this.ends(`Math.max(-1, ${start} - ${width})`, `Math.min(1, ${start} + ${width})`, args);
      truth = this.unlessNaN(`${width} < Infinity`, swing, args);
    } else truth = this.ends(mathText(op, a.lo.text), mathText(op, a.hi.text), args);

    // An ulp is at most twice the unit roundoff. The last term is for JavaScript's own functions and this sum.
    const { unitRoundoff, smallest } = formatOf(type);
    const tolerance = `${8 * unitRoundoff + 2 ** -50}, ${ABSOLUTE_ALLOWANCE[type] ?? 4 * smallest}`;
    const shift = this.code.define(`${this.code.capture(method.shiftOf)}(${truth.lo.text})`, [truth.lo]);
    const moved = (sign: string, { text }: Term): string =>
      rounded(type, `${text} + (${shift.text} ${sign} ${method.width}) * allowance(${text}, ${tolerance})`);
    const widened = this.ends(moved('-', truth.lo), moved('+', truth.hi), [truth]);
    return this.orAnything(`${widened.lo.text} <= ${widened.hi.text}`, widened, [widened], UNKNOWN_FLOAT);
  }

  boundary(mode: BoundaryMode, extent: number, x: Value): Value {
    const at = (end: Term): Term => applyBoundary(this.code, mode, extent, end);
    if (isPoint(x)) return point(at(x.lo));
    const folded = { lo: at(x.lo), hi: at(x.hi) };
    if (mode === 'repeat_edge') return folded;
    const inOrder = `${coincide([x])} || (${x.lo.text} >= 0 && ${x.hi.text} < ${extent})`;
    return this.orAnything(inOrder, folded, [x], { min: 0, max: extent - 1 });
  }

  /** `value` where the bool `condition` surely holds, and otherwise either it or `fallback`. */
  perhaps(type: ScalarType, condition: Value | undefined, value: Value, fallback: () => Value): Value {
    return condition ? this.apply({ op: 'select', type, operandType: 'bool' }, [condition, value, fallback()]) : value;
  }

  /** A bool that is possibly true, and surely so if each of the values is a single point. */
  whetherPoints(values: readonly Value[]): Value {
    const lo = this.code.define(`${coincide(values)} ? 1 : 0`, endsOf(values), limitsOf('bool'));
    return { lo, hi: this.code.literal(1) };
  }

  private hull(type: ScalarType, a: Value, b: Value): Value {
    if (a.lo === b.lo && a.hi === b.hi) return a;
    const pick = (op: Op, x: Term, y: Term): Term => applyOperation(this.code, { op, type, operandType: type }, [x, y]);
    return { lo: pick('min', a.lo, b.lo), hi: pick('max', a.hi, b.hi) };
  }

  /** Floats of one sign are in the order of their bits, or its reverse, with the NaNs past the infinity. */
  private reinterpreted({ type }: Signature, operand: Value, atEnds: Value): Value {
    const floats = isFloat(type) ? atEnds : operand;
    const both = `${atEnds.lo.text}, ${atEnds.hi.text}`;
    const sorted = this.ends(`Math.min(${both})`, `Math.max(${both})`, [atEnds], limitsOf(type));
    const isMonotonic = `haveOneSign(${floats.lo.text}, ${floats.hi.text})`;
    return this.orAnything(isMonotonic, sorted, [floats], isFloat(type) ? UNKNOWN_FLOAT : limitsOf(type));
  }

  private compare(op: 'eq' | 'ne' | 'lt' | 'le', a: Value, b: Value): Value {
    const [aLo, aHi, bLo, bHi] = endsOf([a, b]).map(({ text }) => text);
    // A value equals itself wherever it has an interval, since it is then no NaN.
    const same = a === b ? `${aLo} <= ${aHi}` : `${aLo} === ${bHi} && ${aHi} === ${bLo}`;
    const apart = `${aHi} < ${bLo} || ${bHi} < ${aLo}`;
    const [surely, never] = {
      eq: [same, apart],
      ne: [apart, same],
      lt: [`${aHi} < ${bLo}`, `${aLo} >= ${bHi}`],
      le: [`${aHi} <= ${bLo}`, `${aLo} > ${bHi}`],
    }[op];
    return this.ends(`${surely} ? 1 : 0`, `${never} ? 0 : 1`, [a, b], limitsOf('bool'));
  }

  private floatArithmetic(signature: Signature, a: Value, b: Value): Value {
    const { op, type } = signature;
    const at = (...terms: Term[]): Term => applyOperation(this.code, signature, terms);
    const step = (next: Op, ...args: Value[]): Value => this.apply({ ...signature, op: next }, args);
    if (op === 'neg') return { lo: at(a.hi), hi: at(a.lo) };
    if (op === 'mod') return step('sub', a, step('mul', b, step('floor', step('div', a, b))));
    if (op === 'sqrt') return this.unlessNaN(`${a.lo.text} >= 0`, { lo: at(a.lo), hi: at(a.hi) }, [a]);
    if (op === 'add' || op === 'sub') {
      const [first, second] = op === 'add' ? [b.lo, b.hi] : [b.hi, b.lo];
      // Opposite infinities meet, if at all, at the ends that the result does not use.
      const [one, other] = [at(a.lo, second), at(a.hi, first)];
      const hasNumbers = `${one.text} === ${one.text} && ${other.text} === ${other.text}`;
      return this.unlessNaN(hasNumbers, { lo: at(a.lo, first), hi: at(a.hi, second) }, [{ lo: one, hi: other }]);
    }
    if (op === 'mul' && (a.lo.min > 0 || b.lo.min > 0)) return this.finite({ lo: at(a.lo, b.lo), hi: at(a.hi, b.hi) });
    const corners = cornersOf(a, op === 'mul' ? '*' : '/', b);
    const result = this.ends(rounded(type, `Math.min(${corners})`), rounded(type, `Math.max(${corners})`), [a, b]);
    if (op === 'mul') return this.finite(result);
    // ∞ / ∞ shows at a corner, and x / ∞ is a plain 0, as in a sigmoid whose `exp` overflows.
    return this.unlessNaN(`${b.lo.text} > 0 || ${b.hi.text} < 0`, result, [b]);
  }

  private unlessNaN(hasNumbers: string, value: Value, operands: readonly Value[]): Value {
    return this.orAnything(hasNumbers, value, operands, UNKNOWN_FLOAT);
  }

  /** A product that reaches infinity may hide a NaN, 0 × ∞, so it becomes unknown. */
  private finite(value: Value): Value {
    return this.unlessNaN(`${value.hi.text} - ${value.lo.text} < Infinity`, value, []);
  }

  /** Exact at single points; else the true result's interval, if the operation has a simple one and it cannot wrap. */
  private integerArithmetic(signature: Signature, args: readonly Value[]): Value {
    const limits = limitsOf(signature.type);
    const exact = point(
      applyOperation(
        this.code,
        signature,
        args.map(({ lo }) => lo),
      ),
    );
    const unwrapped = this.ends(...unwrappedEnds(signature.op, args[0], args[1]), args);
    const fits = `${unwrapped.lo.text} >= ${limits.min} && ${unwrapped.hi.text} <= ${limits.max}`;
    const spread = this.orAnything(fits, unwrapped, args, limits);
    const choose = (end: Term): string => `${coincide(args)} ? ${exact.lo.text} : ${end.text}`;
    return this.ends(choose(spread.lo), choose(spread.hi), [exact, spread], limits);
  }

  /** `value` where `condition`, which reads `operands`, holds; elsewhere the whole of `anything`. */
  private orAnything(condition: string, value: Value, operands: readonly Value[], anything: Range): Value {
    const [lo, hi] = [
      `${condition} ? ${value.lo.text} : ${anything.min}`,
      `${condition} ? ${value.hi.text} : ${anything.max}`,
    ];
    return this.ends(lo, hi, [value, ...operands], anything);
  }

  private ends(lo: string, hi: string, operands: readonly Value[], range?: Range): Value {
    const terms = endsOf(operands);
    return { lo: this.code.define(lo, terms, range), hi: this.code.define(hi, terms, range) };
  }
}

const UNKNOWN_FLOAT: Range = { min: NaN, max: NaN };

function cornersOf(a: Value, operator: string, b: Value): string {
  const corners = endsOf([a]).flatMap((x) => endsOf([b]).map((y) => `${x.text} ${operator} ${y.text}`));
  return [...new Set(corners)].join(', ');
}

/** NaN where no simple interval holds. */
function unwrappedEnds(op: Op, a: Value, b: Value | undefined): [string, string] {
  const [lo, hi] = [a.lo.text, a.hi.text];
  if (!b) return op === 'neg' ? [`0 - ${hi}`, `0 - ${lo}`] : [lo, hi];
  const by = b.lo.text;
  const where = (condition: string, ...ends: [string, string]): [string, string] => [
    `${coincide([b])} && ${condition} ? ${ends[0]} : NaN`,
    ends[1],
  ];
  switch (op) {
    case 'add':
      return [`${lo} + ${by}`, `${hi} + ${b.hi.text}`];
    case 'sub':
      return [`${lo} - ${b.hi.text}`, `${hi} - ${by}`];
    case 'mul':
      return [`Math.min(${cornersOf(a, '*', b)})`, `Math.max(${cornersOf(a, '*', b)})`];
    case 'div':
      return where(`${by} > 0`, `divide(${lo}, ${by})`, `divide(${hi}, ${by})`);
    case 'shl':
      return where(`${by} >= 0`, `${lo} * 2 ** ${by}`, `${hi} * 2 ** ${by}`);
    case 'shr':
      return where(`${by} >= 0`, `shift(${lo}, 0 - ${by})`, `shift(${hi}, 0 - ${by})`);
    case 'mod':
      return where(`${by} > 0`, '0', `${by} - 1`);
    case 'and':
      return where(`${by} >= 0`, '0', by);
    default:
      return ['NaN', 'NaN'];
  }
}
