/** The body of a loop while it is being written. */
import type { Expr, RVar } from '../../../ir/expr.js';
import { freeVariables } from '../../../ir/traverse.js';
import type { Node, Operand, Value } from './vector-ir.js';

export class Scope {
  /** What has been computed here. */
  readonly known = new Map<Expr, Operand>();
  /** Made only if something reads it. */
  counterValue?: Value;
  /** The same body with a counter of its own, made only if something needs it. */
  twin?: Scope;
  private isGuarded = false;

  /** A variable with one value has a scope too, with no loop around it. */
  constructor(
    readonly parent?: Scope,
    readonly counter?: RVar,
    readonly nodes: Node[] = [],
  ) {}

  /** A scope within this one that a lane may skip. It takes what would be hoisted here and is not here yet. */
  guarded(): Scope {
    const scope = new Scope(this);
    scope.isGuarded = true;
    return scope;
  }

  isOutside(inner: Scope): boolean {
    return inner.parent === this || (!!inner.parent && this.isOutside(inner.parent));
  }

  /** The outermost scope that can compute `expr`, from here out to `outermost`. */
  hoistedScope(expr: Expr, outermost?: Scope): Scope {
    const isPinned = this === outermost || (this.counter && freeVariables(expr).has(this.counter.name));
    if (isPinned || !this.parent) return this;
    const outer = this.parent.hoistedScope(expr, outermost);
    const isNew = expr.kind !== 'var' && !outer.known.has(expr);
    return this.isGuarded && outer === this.parent && isNew ? this : outer;
  }
}
