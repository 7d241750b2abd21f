/** The least and greatest value of an index, as formulas in the Params. */
import type { Expr } from '../../ir/expr.js';
import type { Iteration } from '../../ir/pipeline.js';
import { freeVariables, visit } from '../../ir/traverse.js';
import { getOrInsert } from '../../support/collections.js';
import { PARAM_OPERATIONS, type ParamFormula } from '../../support/param-bound.js';
import { isFloat } from '../../support/scalar-type.js';
import type { AccessOrigin } from './bounds.js';

export interface ParamRange {
  readonly lowest: ParamFormula;
  readonly highest: ParamFormula;
}

/** Formulas are trees, and each product may double one. */
const MAX_DEPTH = 12;

function formula(op: keyof typeof PARAM_OPERATIONS, a: ParamFormula, b: ParamFormula): ParamFormula {
  if (typeof a === 'number' && typeof b === 'number') return PARAM_OPERATIONS[op](a, b);
  if (op === 'add' && (a === 0 || b === 0)) return a === 0 ? b : a;
  if (op === 'mul' && (a === 1 || b === 1)) return a === 1 ? b : a;
  return a === b && (op === 'min' || op === 'max') ? a : [op, a, b];
}

const exactly = (value: ParamFormula): ParamRange => ({ lowest: value, highest: value });

function endwise(op: 'add' | 'min' | 'max', a: ParamRange, b: ParamRange): ParamRange {
  const lowest = formula(op, a.lowest, b.lowest);
  const isPoint = a.lowest === a.highest && b.lowest === b.highest;
  return isPoint ? exactly(lowest) : { lowest, highest: formula(op, a.highest, b.highest) };
}

/** For an operation that is monotonic in each operand. */
function atCorners(op: 'mul' | 'div', a: ParamRange, b: ParamRange): ParamRange {
  const endsOf = ({ lowest, highest }: ParamRange): ParamFormula[] => [...new Set([lowest, highest])];
  const corners = endsOf(a).flatMap((x) => endsOf(b).map((y) => formula(op, x, y)));
  const extreme = (pick: 'min' | 'max'): ParamFormula => corners.reduce((x, y) => formula(pick, x, y));
  return { lowest: extreme('min'), highest: extreme('max') };
}

/** A part that no formula describes gets the numbers that bound it for any Params. */
export function paramRangeOf(index: Expr, origin: AccessOrigin, iterations: readonly Iteration[]): ParamRange {
  const known = new Map<Expr, ParamRange>();
  const below = (count: ParamFormula): ParamRange => ({ lowest: 0, highest: formula('add', count, -1) });
  const rangeOf = (expr: Expr, depth: number): ParamRange =>
    getOrInsert(known, expr, () => {
      const { min, max } = origin.analysis.of(expr);
      return (depth < MAX_DEPTH && min !== max && describe(expr, depth + 1)) || { lowest: min, highest: max };
    });

  const describe = (expr: Expr, depth: number): ParamRange | undefined => {
    if (expr.kind === 'param') {
      const limit = iterations.find(({ counter }) => counter === expr.name)?.limit;
      return limit === undefined ? exactly(expr.name) : below(limit);
    }
    const count = expr.kind === 'var' && origin.counts.get(expr.name);
    if (count) return below(rangeOf(count, depth).highest);
    if (expr.kind !== 'op' || expr.type !== 'i32' || expr.args.some(({ type }) => isFloat(type))) return undefined;
    const [a, b] = expr.args.map((arg) => rangeOf(arg, depth));
    const by = expr.args[1]?.kind === 'const' ? expr.args[1].value : undefined;
    const power = by !== undefined && by >= 0 && by < 31 ? exactly(2 ** by) : undefined;
    switch (expr.op) {
      case 'cast':
        return a;
      case 'add':
      case 'min':
      case 'max':
        return endwise(expr.op, a, b);
      case 'neg':
        return atCorners('mul', a, exactly(-1));
      case 'sub':
        return endwise('add', a, atCorners('mul', b, exactly(-1)));
      case 'mul':
        return atCorners('mul', a, b);
      case 'div':
        return by !== undefined && by > 0 ? atCorners('div', a, b) : undefined;
      case 'mod':
        return {
          lowest: 0,
          highest: formula('max', 0, below(formula('max', b.highest, formula('mul', b.lowest, -1))).highest),
        };
      case 'shl':
      case 'shr':
        return power && atCorners(expr.op === 'shl' ? 'mul' : 'div', a, power);
      default:
        return undefined;
    }
  };
  return rangeOf(index, 0);
}

/** The most trips of each run-time loop whose RVar or counter is in the index. */
export function tripsOf(index: Expr, origin: AccessOrigin, iterations: readonly Iteration[]): ParamFormula[] {
  const counts = [...freeVariables(index)].flatMap((name) => origin.counts.get(name) ?? []);
  const trips = counts.map((count) => paramRangeOf(count, origin, iterations).highest);
  visit([index], (expr) => {
    const loop = expr.kind === 'param' && iterations.find(({ counter }) => counter === expr.name);
    if (loop) trips.push(loop.limit);
  });
  return trips;
}
