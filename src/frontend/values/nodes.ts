/** Makes the IR's nodes. Constants fold, and within one statement equal nodes are one node. */

import { constant, type Expr, type Op, operation } from '../../ir/expr.js';
import { foldOperation } from '../../ir/fold.js';
import { guardOrder } from '../../ir/guard-order.js';
import { rewriter } from '../../ir/traverse.js';
import type { ScalarType } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import { exceeded, LIMITS } from '../limits.js';

/** What is known of a node without walking it. */
interface Facts {
  readonly id: number;
  readonly depth: number;
  /** As `LIMITS.reductionDepth` counts them. */
  readonly reductions: number;
  readonly readsData: boolean;
}

export class Nodes {
  private readonly facts = new Map<Expr, Facts>();
  private readonly interned = new Map<string, Expr>();
  private steps = 0;

  /** Statements share only what they name, so that a node's span is in a statement that wrote it. */
  beginStatement(): void {
    this.interned.clear();
  }

  /** Counts one step of expansion against the limit. */
  spend(span: Span): void {
    if (++this.steps > LIMITS.expansionSteps) throw exceeded('expansionSteps', span);
  }

  idOf(expr: Expr): number {
    return this.facts.get(expr)?.id ?? -1;
  }

  /** Whether it depends on an array or a Param. */
  readsData(expr: Expr): boolean {
    return this.facts.get(expr)?.readsData ?? false;
  }

  /** The one node that is equal to `expr`, whose operands must have come from here. */
  intern(expr: Expr): Expr {
    if (this.facts.has(expr)) return expr;
    let key = labelOf(expr);
    let [depth, reductions] = [0, 0];
    let readsData = expr.kind === 'call' || expr.kind === 'param';
    for (const arg of expr.args) {
      const facts = this.facts.get(arg);
      key += ` ${facts?.id}`;
      depth = Math.max(depth, 1 + (facts?.depth ?? 0));
      reductions = Math.max(reductions, facts?.reductions ?? 0);
      readsData ||= facts?.readsData ?? false;
    }
    const known = this.interned.get(key);
    if (known) return known;
    if (depth > LIMITS.expressionDepth) throw exceeded('expressionDepth', expr.span);
    if (expr.kind === 'reduce') reductions += 1 + expr.vars.length + guardOrder(expr.args.slice(1)).length;
    if (reductions > LIMITS.reductionDepth) throw exceeded('reductionDepth', expr.span);
    this.interned.set(key, expr);
    this.facts.set(expr, { id: this.facts.size, depth, reductions, readsData });
    return expr;
  }

  /** A bottom-up rewrite whose results come from here. */
  rewriter(rule: (expr: Expr) => Expr): (expr: Expr) => Expr {
    return rewriter((expr) => {
      this.spend(expr.span);
      return this.intern(rule(expr));
    });
  }

  substituter(values: ReadonlyMap<string, Expr>): (expr: Expr) => Expr {
    return this.rewriter((expr) => (expr.kind === 'var' && values.get(expr.name)) || expr);
  }

  constant(type: ScalarType, value: number, span: Span): Expr {
    return this.intern(constant(type, value, span));
  }

  operation(op: Op, type: ScalarType, args: readonly Expr[], span: Span): Expr {
    if (!args.every((arg) => arg.kind === 'const')) return this.intern(operation(op, type, args, span));
    const values = args.map((arg) => arg.value);
    return this.constant(type, foldOperation(op, type, args[0].type, values), span);
  }
}

function labelOf(expr: Expr): string {
  switch (expr.kind) {
    case 'const':
      return `${expr.type}:${Object.is(expr.value, -0) ? '-0' : expr.value}`;
    case 'op':
      return `${expr.op}:${expr.type}`;
    case 'boundary':
      return `${expr.mode}:${expr.extent}`;
    case 'reduce':
      return `reduce:${expr.op}:${expr.vars[0].name}`;
    default:
      return `${expr.kind}:${expr.name}`;
  }
}
