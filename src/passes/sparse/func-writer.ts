/** Adds stored Funcs that serve one of the program's, and gives back ways to read them. */
import { boxOf } from '../../ir/dimensions.js';
import type { Expr, ReduceOp, RVar } from '../../ir/expr.js';
import type { Update } from '../../ir/pipeline.js';
import type { ScheduledFunc } from '../../ir/scheduled.js';
import type { Span } from '../../support/span.js';
import type { Simplifier } from '../exprs/simplify.js';

export class FuncWriter {
  /** `serial` gives a number that no other name has. The Funcs go to the end of `funcs`. */
  constructor(
    private readonly owner: Pick<ScheduledFunc, 'name' | 'origin'>,
    readonly span: Span,
    private readonly funcs: ScheduledFunc[],
    private readonly serial: () => number,
    private readonly exprs: Simplifier,
  ) {}

  /** A variable from 0, with a name of its own. */
  dimension(role: string, extent: number): RVar {
    return { name: `${role}@${this.serial()}`, min: 0, extent };
  }

  variable({ name }: RVar): Expr {
    return this.exprs.variable(name, this.span);
  }

  define(role: string, dims: readonly RVar[], value: Expr): (at: readonly Expr[]) => Expr {
    return this.add(this.nameFor(role), dims, value, []);
  }

  scalar(role: string, value: Expr): Expr {
    return this.define(role, [], value)([]);
  }

  table(role: string, extent: number, valueAt: (index: Expr) => Expr): (index: Expr) => Expr {
    const dim = this.dimension('i', extent);
    const read = this.define(role, [dim], valueAt(this.variable(dim)));
    return (index) => read([index]);
  }

  /** A table of i32 that starts as 0, and takes `trips.count` steps. */
  recurrence(
    role: string,
    extent: number,
    trips: { readonly limit: number; readonly count: Expr },
    next: (index: Expr, step: Expr, sofar: Expr) => Expr,
  ): (index: Expr) => Expr {
    const { exprs, span } = this;
    const name = this.nameFor(role);
    const [dim, steps] = [this.dimension('i', extent), { ...this.dimension('step', trips.limit), isDynamic: true }];
    const [index, step] = [this.variable(dim), this.variable(steps)];
    const domain = { vars: [steps], where: [exprs.op('lt', step, trips.count)] };
    const update = { args: [index], value: next(index, step, exprs.call(name, 'i32', [index], span)), domain, span };
    const read = this.add(name, [dim], exprs.int(0, span), [update]);
    return (at) => read([at]);
  }

  reduce(op: ReduceOp, extent: number, termAt: (index: Expr) => Expr): Expr {
    const rvar = this.dimension('r', extent);
    const term = termAt(this.variable(rvar));
    return this.exprs.node({ kind: 'reduce', op, type: term.type, vars: [rvar], args: [term], span: this.span });
  }

  private nameFor(role: string): string {
    return `${this.owner.name}.${role}${this.serial()}`;
  }

  private add(name: string, dims: readonly RVar[], value: Expr, updates: Update[]): (at: readonly Expr[]) => Expr {
    const { span, owner } = this;
    const { type } = value;
    const stages = [undefined, ...updates.map(() => undefined)];
    const func = { name, type, vars: dims.map((dim) => dim.name), value, updates, span };
    this.funcs.push({ ...func, region: boxOf(dims), placement: { kind: 'root', span }, stages, origin: owner.origin });
    return (at) => this.exprs.call(name, type, at, span);
  }
}
