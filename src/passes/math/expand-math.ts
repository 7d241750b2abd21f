/**
 * Replaces the f32 and f64 transcendental functions by straight-line arithmetic, for targets that have no fused
 * multiply-add, wider type or table. For every input, results are within 4 ulp, or 1e-6 in f32 and 1e-14 in f64. A
 * proven range drops the steps that only other inputs need.
 *
 *   exp(x)   →   2^n * polynomial(x - n * ln 2), where n = round(x / ln 2)
 */
import type { Expr, Op } from '../../ir/expr.js';
import { getOrInsert } from '../../support/collections.js';
import type { ScalarType } from '../../support/scalar-type.js';
import { IntervalAnalysis } from '../analysis/intervals.js';
import type { Simplifier } from '../exprs/simplify.js';
import { atan2 } from './atan2.js';
import { erf } from './erf.js';
import { exp } from './exp.js';
import { exp as exp64, tanh as tanh64 } from './f64/exp.js';
import { log as log64 } from './f64/log.js';
import { cos as cos64, sin as sin64 } from './f64/sine.js';
import { type Argument, Formula } from './formula.js';
import { log } from './log.js';
import { pow } from './pow.js';
import { cos, sin } from './sine.js';
import { tanh } from './tanh.js';

const EXPANSIONS: Partial<Record<ScalarType, Partial<Record<Op, (...args: Argument[]) => Formula>>>> = {
  f32: { exp, log, pow, sin, cos, tanh, erf, atan2 },
  f64: { exp: exp64, log: log64, pow, sin: sin64, cos: cos64, tanh: tanh64, erf, atan2 },
};

export function expandMath(exprs: Simplifier): (expr: Expr) => Expr {
  const analysis = new IntervalAnalysis(new Map());
  // An expansion hides its range in bit operations, so the analysis is shown the function that it stands for.
  const originals = new Map<Expr, Expr>();
  const unexpanded = (expr: Expr): Expr =>
    getOrInsert(originals, expr, () => ({ ...expr, args: expr.args.map(unexpanded) }));

  return exprs.rewriter((expr) => {
    const expand = expr.kind === 'op' ? EXPANSIONS[expr.type]?.[expr.op] : undefined;
    if (!expand || expr.args.every((arg) => arg.kind === 'const')) return expr;
    const args = expr.args.map((arg) => ({
      value: new Formula(arg, exprs, expr.span),
      range: analysis.of(unexpanded(arg)),
    }));
    const expansion = expand(...args).expr;
    getOrInsert(originals, expansion, () => unexpanded(expr));
    return expansion;
  });
}
