/** Makes the IR's nodes. Constants fold, and within one statement equal nodes are one node. */
import { constant, type Expr, type Op, operation } from '../../ir/expr.js';
import { foldOperation } from '../../ir/fold.js';
import type { ScalarType } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import { LIMITS } from '../limits.js';
import { LimitExceeded } from '../problems.js';

export function tooDeep(span: Span): LimitExceeded {
  return new LimitExceeded(
    `this expression is more than ${LIMITS.expressionDepth} operations deep`,
    span,
    'break it into several Funcs, or write a long sum as `sum` over an RDom',
  );
}

export class Nodes {
  private readonly facts = new Map<Expr, { readonly id: number; readonly depth: number }>();
  private readonly interned = new Map<string, Expr>();
  private steps = 0;

  /** Statements share only what they name, so that a node's span is in a statement that wrote it. */
  beginStatement(): void {
    this.interned.clear();
  }

  /** Counts one step of expansion against the limit. */
  spend(span: Span): void {
    if (++this.steps <= LIMITS.expansionSteps) return;
    throw new LimitExceeded(
      `the program expands to more than ${LIMITS.expansionSteps} operations`,
      span,
      'use an RDom in place of a long `for`, or a Func in place of a macro that is expanded many times',
    );
  }

  idOf(expr: Expr): number {
    return this.facts.get(expr)?.id ?? -1;
  }

  /** The one node that is equal to `expr`, whose operands must have come from here. */
  intern(expr: Expr): Expr {
    if (this.facts.has(expr)) return expr;
    let key = labelOf(expr);
    let depth = 0;
    for (const arg of expr.args) {
      const facts = this.facts.get(arg);
      key += ` ${facts?.id}`;
      depth = Math.max(depth, 1 + (facts?.depth ?? 0));
    }
    const known = this.interned.get(key);
    if (known) return known;
    if (depth > LIMITS.expressionDepth) throw tooDeep(expr.span);
    this.interned.set(key, expr);
    this.facts.set(expr, { id: this.facts.size, depth });
    return expr;
  }

  constant(type: ScalarType, value: number, span: Span): Expr {
    return this.intern(constant(type, value, span));
  }

  operation(op: Op, type: ScalarType, args: readonly Expr[], span: Span): Expr {
    const values: number[] = [];
    for (const arg of args) {
      if (arg.kind !== 'const') return this.intern(operation(op, type, args, span));
      values.push(arg.value);
    }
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
