/** Adds stored Funcs that serve one of the program's, and gives back ways to read them. */
import { boxOf, pointsIn } from '../../ir/dimensions.js';
import type { Expr, ReduceOp, RVar } from '../../ir/expr.js';
import type { Update } from '../../ir/pipeline.js';
import type { ScheduledFunc } from '../../ir/scheduled.js';
import type { Span } from '../../support/span.js';
import type { Simplifier } from '../exprs/simplify.js';

export type Assignment = Pick<Update, 'args' | 'value'> & { readonly where?: readonly Expr[] };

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

  /** The value of each of `dims` at the point of this number, where the first runs fastest. */
  pointAt(dims: readonly RVar[], number: Expr): [string, Expr][] {
    const { exprs } = this;
    return dims.map(({ name, min, extent }, dim) => {
      const above = exprs.op('div', number, pointsIn(dims.slice(0, dim)));
      return [name, exprs.op('add', dim < dims.length - 1 ? exprs.op('mod', above, extent) : above, min)];
    });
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

  /** A Func with updates, which `updatesOf` writes given a way to read it. */
  updated(
    role: string,
    dims: readonly RVar[],
    start: Expr,
    updatesOf: (own: (at: readonly Expr[]) => Expr) => Update[],
    traits: Pick<ScheduledFunc, 'needsNoStart'> = {},
  ): (at: readonly Expr[]) => Expr {
    const name = this.nameFor(role);
    const updates = updatesOf((at) => this.exprs.call(name, start.type, at, this.span));
    return this.add(name, dims, start, updates, traits);
  }

  /** An update that takes `count` trips, and at most `limit`. */
  loop(limit: number, count: Expr, body: (trip: Expr) => Assignment): Update {
    const rvar = { ...this.dimension('trip', limit), isDynamic: true };
    const trip = this.variable(rvar);
    const { args, value, where = [] } = body(trip);
    return {
      args,
      value,
      domain: { vars: [rvar], where: [this.exprs.op('lt', trip, count), ...where] },
      span: this.span,
    };
  }

  /** A table of i32 that starts as 0, and takes `trips.count` steps. */
  recurrence(
    role: string,
    extent: number,
    trips: { readonly limit: number; readonly count: (index: Expr) => Expr },
    next: (index: Expr, step: Expr, sofar: Expr) => Expr,
  ): (index: Expr) => Expr {
    const dim = this.dimension('i', extent);
    const index = this.variable(dim);
    const read = this.updated(role, [dim], this.exprs.int(0, this.span), (own) => [
      this.loop(trips.limit, trips.count(index), (step) => ({ args: [index], value: next(index, step, own([index])) })),
    ]);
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

  private add(
    name: string,
    dims: readonly RVar[],
    value: Expr,
    updates: Update[],
    traits = {},
  ): (at: readonly Expr[]) => Expr {
    const { span, owner } = this;
    const { type } = value;
    const stages = [undefined, ...updates.map(() => undefined)];
    const func = { name, type, vars: dims.map((dim) => dim.name), value, updates, span, ...traits };
    this.funcs.push({ ...func, region: boxOf(dims), placement: { kind: 'root', span }, stages, origin: owner.origin });
    return (at) => this.exprs.call(name, type, at, span);
  }
}
