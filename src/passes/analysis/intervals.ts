/**
 * The values that an expression can take, for all data. Interval arithmetic does most of the work; linear forms cancel
 * what it would count twice, and conditions that are known to hold narrow what they compare.
 */

import { intervalOf, pointsIn } from '../../ir/dimensions.js';
import { sameExpr } from '../../ir/equal.js';
import { type Boundary, type Call, type Expr, isOp, type Operation, type Reduce, type RVar } from '../../ir/expr.js';
import { fitTo } from '../../ir/fold.js';
import { addScaled, isManageable, type LinearForm, linearForm } from '../../ir/linear.js';
import type { Interval } from '../../ir/pipeline.js';
import { identityOf } from '../../ir/reduce-identity.js';
import { countNodes } from '../../ir/traverse.js';
import { COST, spend } from '../../ir/work-limit.js';
import { formatOf, isFloat, limitsOf, type ScalarType } from '../../support/scalar-type.js';
import {
  addTimes,
  clamped,
  contains,
  floatRange,
  hull,
  intersection,
  point,
  type Range,
  rangeOfOperation,
  rangeOfSquare,
  UNBOUNDED,
  union,
  wrapped,
} from './ranges.js';
import { Remainders } from './remainders.js';

/** The values that a call can give. `analysis` knows its coordinates. */
export type CallBounds = (call: Call, analysis: IntervalAnalysis) => Range | undefined;

/** What a comparison tells of one side, or of the difference of its sides. */
type Fact =
  | { readonly kind: 'float'; readonly expr: Expr; readonly range: Range }
  /** The form is congruent to a number in `range`, and equal to it if `isExact`. */
  | {
      readonly kind: 'integer';
      readonly type: ScalarType;
      readonly form: LinearForm;
      readonly range: Interval;
      readonly isExact: boolean;
    };

interface Assumptions {
  readonly facts: readonly Fact[];
  /** Bounds the other terms of a fact. It knows less than this analysis, so the reasoning cannot be circular. */
  readonly outer: IntervalAnalysis;
  readonly depth: number;
}

/** Conditions beyond this many are ignored, which is sound. */
const MAX_ASSUMPTIONS = 24;
/** Each `select` analyses its branches anew; this many nodes in all, after which it unites them as they are. */
const BRANCH_BUDGET = 20_000;

/** Each reduction analyses its body anew, and nested ones multiply; after this many nodes, it may give any value. */
const REDUCTION_BUDGET = 20_000;

export class IntervalAnalysis {
  private readonly known = new Map<Expr, Range>();
  private assumptions: Assumptions | undefined;
  /** Shared with the analyses derived from this one. */
  private branching = { budget: BRANCH_BUDGET, inReductions: REDUCTION_BUDGET, open: new Set<Expr>() };

  /** A variable that is not listed, and a call with no bounds, can be any value of its type. */
  constructor(
    private readonly variables: ReadonlyMap<string, Interval>,
    private readonly callBounds?: CallBounds,
  ) {}

  of(expr: Expr): Range {
    // An explicit stack: `callBounds` may start on another deep expression from a leaf of this one.
    const pending = this.known.has(expr) ? [] : [expr];
    for (let node = pending.at(-1); node; node = pending.at(-1)) {
      const waiting = pending.length;
      if (node.kind !== 'reduce' && (node.kind !== 'call' || this.callBounds)) {
        for (const arg of node.args) if (!this.known.has(arg)) pending.push(arg);
      }
      if (pending.length > waiting) continue;
      pending.pop();
      spend(COST.analysis);
      if (!this.known.has(node)) this.known.set(node, this.narrow(node, this.compute(node)));
    }
    return this.known.get(expr) as Range;
  }

  /** The analysis inside loops over `vars`; none if they are empty. */
  within(vars: readonly RVar[]): IntervalAnalysis | undefined {
    if (vars.some(({ extent }) => extent <= 0)) return undefined;
    const variables = new Map(this.variables);
    for (const rvar of vars) variables.set(rvar.name, intervalOf(rvar));
    return this.derive(variables, this.assumptions);
  }

  /** The analysis where `condition` is `truth`; none if it never is. */
  assuming(condition: Expr, truth = true): IntervalAnalysis | undefined {
    let analysis: IntervalAnalysis = this;
    const pending: [Expr, boolean][] = [[condition, truth]];
    for (let i = 0; i < pending.length && i < 4 * MAX_ASSUMPTIONS; i++) {
      const [part, holds] = pending[i];
      if (!contains(analysis.of(part), point(Number(holds)))) return undefined;
      if (part.kind !== 'op') continue;
      if (part.op === 'not') pending.push([part.args[0], !holds]);
      else if (part.op === (holds ? 'and' : 'or')) pending.push([part.args[0], holds], [part.args[1], holds]);
      else analysis = analysis.learn(analysis.factsOf(part, holds));
    }
    return analysis;
  }

  private derive(variables: ReadonlyMap<string, Interval>, assumptions: Assumptions | undefined): IntervalAnalysis {
    const analysis = new IntervalAnalysis(variables, this.callBounds);
    [analysis.assumptions, analysis.branching] = [assumptions, this.branching];
    return analysis;
  }

  private learn(added: readonly Fact[]): IntervalAnalysis {
    const { facts = [], depth = 0 } = this.assumptions ?? {};
    if (added.length === 0 || depth >= MAX_ASSUMPTIONS) return this;
    const all = { facts: [...facts, ...added], depth: depth + 1 };
    const informed = this.derive(this.variables, { ...all, outer: this });
    // A second round lets the earlier facts gain from the new ones.
    return depth === 0 ? informed : this.derive(this.variables, { ...all, outer: informed });
  }

  private factsOf({ op, args: [a, b] }: Operation, holds: boolean): Fact[] {
    if (op === (holds ? 'eq' : 'ne')) return [...this.ordered(a, b, 0, true), ...this.ordered(b, a, 0, true)];
    if (op !== 'lt' && op !== 'le') return [];
    return holds ? this.ordered(a, b, Number(op === 'lt'), true) : this.ordered(b, a, Number(op === 'le'), false);
  }

  /** What follows from `low + gap <= high`. Unless `isOrdered`, either may be NaN instead. */
  private ordered(low: Expr, high: Expr, gap: number, isOrdered: boolean): Fact[] {
    const { type } = low;
    const [lows, highs] = [this.of(low), this.of(high)];
    if (isFloat(type)) {
      const facts: Fact[] = [];
      const add = (expr: Expr, ends: Interval) =>
        facts.push({ kind: 'float', expr, range: floatRange(ends, isOrdered) });
      if (isOrdered || highs.neverNaN) add(low, { min: -Infinity, max: highs.max });
      if (isOrdered || lows.neverNaN) add(high, { min: lows.min, max: Infinity });
      return facts;
    }
    const [lowForm, highForm] = [linearForm(low), linearForm(high)];
    const [isLowExact, isHighExact] = [lowForm, highForm].map((form) =>
      contains(limitsOf(type), this.boundTerms(form)),
    );
    const fact = (form: LinearForm, min: number, max: number, isExact: boolean): Fact[] =>
      form.terms.length > 0 && min <= max ? [{ kind: 'integer', type, form, range: { min, max }, isExact }] : [];
    const hasTwoSides = lowForm.terms.length > 0 && highForm.terms.length > 0;
    return [
      ...fact(lowForm, lows.min, highs.max - gap, isLowExact),
      ...fact(highForm, lows.min + gap, highs.max, isHighExact),
      ...(hasTwoSides
        ? fact(addScaled(highForm, lowForm, -1), gap, highs.max - lows.min, isLowExact && isHighExact)
        : []),
    ];
  }

  private narrow(expr: Expr, computed: Range): Range {
    if (!this.assumptions || expr.kind === 'const') return computed;
    this.branching.budget--;
    spend(COST.visit * this.assumptions.facts.length);
    let range = computed;
    for (const fact of this.assumptions.facts) {
      if (fact.kind === 'float') {
        if (sameExpr(fact.expr, expr)) range = intersection(range, fact.range);
      } else if (fact.type === expr.type) {
        range = intersection(range, this.assumptions.outer.solve(expr, fact));
      }
    }
    return range;
  }

  /** The bounds that one fact puts on an integer expression. */
  private solve(expr: Expr, fact: Extract<Fact, { kind: 'integer' }>): Interval {
    const form = linearForm(expr);
    for (const term of form.terms) {
      const factor = fact.form.terms.find(({ atom }) => sameExpr(atom, term.atom))?.factor;
      if (factor === undefined) continue;
      if (term.factor % factor === 0) {
        const times = term.factor / factor;
        return wrapped(expr.type, addTimes(this.boundTerms(addScaled(form, fact.form, -times)), fact.range, times));
      }
      if (fact.isExact && sameExpr(term.atom, expr)) {
        const multiple = addTimes(fact.range, this.boundTerms(addScaled(fact.form, form, -factor)), -1);
        const ends = [multiple.min / factor, multiple.max / factor];
        return { min: Math.ceil(Math.min(...ends)) + 0, max: Math.floor(Math.max(...ends)) + 0 };
      }
    }
    return limitsOf(expr.type);
  }

  /** The exact values of a form before they wrap, with each term taken on its own. */
  boundTerms(form: LinearForm): Interval {
    spend(COST.visit);
    if (!isManageable(form)) return UNBOUNDED;
    return form.terms.reduce((sum, { atom, factor }) => addTimes(sum, this.of(atom), factor), point(form.offset));
  }

  private compute(expr: Expr): Range {
    switch (expr.kind) {
      case 'const':
        if (!isFloat(expr.type)) return point(expr.value);
        return Number.isNaN(expr.value) ? point(0) : floatRange(point(expr.value), true);
      case 'var':
        return this.variables.get(expr.name) ?? limitsOf(expr.type);
      case 'param':
        return expr.range ?? limitsOf(expr.type);
      case 'call':
        return this.callBounds?.(expr, this) ?? limitsOf(expr.type);
      case 'boundary':
        return confined(expr, this.of(expr.args[0]));
      case 'reduce':
        return this.reduction(expr);
      case 'op':
        return this.operation(expr);
    }
  }

  private operation(expr: Operation): Range {
    const { op, type, args } = expr;
    const [a, b] = args;

    if (op === 'mul' && sameExpr(a, b)) return rangeOfSquare(type, this.of(a));
    const operands = args.map((arg) => this.of(arg));
    const range = rangeOfOperation(op, type, a.type, operands);
    if (op === 'select') return intersection(range, this.branches(expr) ?? range);
    if (op === 'and' || op === 'or') return intersection(range, new Remainders(this).boundMask(expr));
    if (isFloat(type) || (op !== 'add' && op !== 'sub') || a.kind === 'const' || b.kind === 'const') return range;
    if (op === 'sub' && isSpread(a, b)) {
      const [x, y] = a.args.map((arg) => this.of(arg));
      return wrapped(type, {
        min: Math.max(0, x.min - y.max, y.min - x.max),
        max: Math.max(x.max - y.min, y.max - x.min),
      });
    }
    const form = linearForm(expr);
    if (form.terms[0]?.atom === expr) return range;
    const byTerms = intersection(range, wrapped(type, this.boundTerms(form)));
    return intersection(byTerms, wrapped(type, new Remainders(this).boundForm(form)));
  }

  /** Each branch of a `select`, knowing that it is the one taken. */
  private branches(select: Operation): Range | undefined {
    const { open, budget } = this.branching;
    // A fact may mention the very `select` whose branches are being analysed.
    if (budget <= 0 || open.has(select) || open.size >= MAX_ASSUMPTIONS) return undefined;
    const [condition, ...values] = select.args;
    open.add(select);
    const ranges = values.flatMap((value, i) =>
      value.kind === 'const' ? this.of(value) : (this.assuming(condition, i === 0)?.of(value) ?? []),
    );
    open.delete(select);
    return ranges.length > 0 ? ranges.reduce(union) : undefined;
  }

  private reduction(expr: Reduce): Range {
    const { open, inReductions } = this.branching;
    // A fact may mention this very reduction, too.
    if (inReductions <= 0 || open.has(expr)) return limitsOf(expr.type);
    open.add(expr);
    const range = this.reductionOfTerms(expr);
    open.delete(expr);
    return range;
  }

  private reductionOfTerms({ op, type, vars, args: [body, ...conditions] }: Reduce): Range {
    this.branching.inReductions -= countNodes([body, ...conditions]);
    const identity = floatRange(point(identityOf(op, type)), isFloat(type));
    const inside = conditions.reduce((analysis, condition) => analysis?.assuming(condition), this.within(vars));
    if (!inside) return identity;
    if (op === 'mul') return limitsOf(type);
    const term = inside.of(body);
    const terms = conditions.length > 0 ? union(term, identity) : term;
    return op === 'add' ? rangeOfSum(type, terms, pointsIn(vars)) : terms;
  }
}

export const analysisOfLoops = (loops: readonly RVar[]): IntervalAnalysis =>
  new IntervalAnalysis(new Map(loops.map((loop) => [loop.name, intervalOf(loop)])));

/** The sum of `count` terms, in any grouping. */
export function rangeOfSum(type: ScalarType, term: Range, count: number): Range {
  if (!isFloat(type)) return wrapped(type, addTimes(point(0), term, count));
  const growth = count * Math.exp(2 * (count + 1) * formatOf(type).unitRoundoff);
  const scaled = (end: number): number => (end === 0 ? 0 : fitTo(type, end * growth));
  const { min, max } = hull(term, point(0));
  const ends = { min: scaled(min), max: scaled(max) };
  return floatRange(ends, term.neverNaN && (ends.min > -Infinity || ends.max < Infinity));
}

/** Whether `a - b` is `max(x, y) - min(x, y)`, as `absd` is. */
const isSpread = (a: Expr, b: Expr): boolean =>
  isOp(a, 'max') && isOp(b, 'min') && a.args.every((arg, i) => sameExpr(arg, b.args[i]));

function confined({ mode, extent }: Boundary, index: Interval): Interval {
  const whole = { min: 0, max: extent - 1 };
  if (contains(whole, index)) return index;
  return mode === 'repeat_edge' ? clamped(index, whole) : whole;
}
