/**
 * Loops whose trips are counted at run time. Lanes in lock step all take the trips of the longest, so each condition
 * around such a loop becomes a part of its count. One of them is that the lane has a point at all, since the others work
 * on whatever the memory holds.
 *
 *   where c(u): for j < n(u): f += a(j)   →   m = select(c(u), n(u), 0); for j < m: f += select(j < m, a(j), 0)
 */
import { intervalOf } from '../../../ir/dimensions.js';
import { boundOf, isDynamic, levelsOf, MAX_TRIPS } from '../../../ir/domain.js';
import type { Expr, RDom, RVar } from '../../../ir/expr.js';
import type { Stmt } from '../../../ir/loop.js';
import { type Interval, type Update, updateExprs } from '../../../ir/pipeline.js';
import type { ScheduledStage } from '../../../ir/scheduled.js';
import { freeVariables, readsData, reductionsIn } from '../../../ir/traverse.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { getOrInsert } from '../../../support/collections.js';
import type { DeviceFunc } from '../plan/versions.js';
import { type Nest, POSITION, TILE } from './context.js';

const holdsDynamicLoops = (roots: readonly Expr[]): boolean => reductionsIn(roots).some(isDynamic);

export const runsDynamicLoops = (definition: Update): boolean =>
  isDynamic(definition.domain) || holdsDynamicLoops(updateExprs(definition));

/** Whether every lane of the machine gets one value for it. */
export const isSameEverywhere = (expr: Expr): boolean => freeVariables(expr).size === 0 && !readsData(expr);

/** The definition with counts that are 0 wherever their loops must not run. `tiled` are the variables of the tile. */
export function withMaskedCounts(nest: Nest, func: DeviceFunc, definition: Update, tiled: readonly string[]): Update {
  const { exprs } = nest.planning;
  const within = (value: Expr, { min, max }: Interval): Expr[] => [
    exprs.op('le', exprs.int(min, value.span), value),
    exprs.op('le', value, max),
  ];
  const hasTile = nest.domain.axes.flatMap(({ spacing, tiles }, axis) => {
    const tile = nest.variable(TILE[axis]);
    return [exprs.op('eq', nest.variable(POSITION[axis]), exprs.op('mul', tile, spacing)), ...within(tile, tiles)];
  });
  const inRegion = tiled.flatMap((name) => {
    const rvar = definition.domain.vars.find((own) => own.name === name);
    return within(exprs.variable(name, func.span), rvar ? intervalOf(rvar) : func.region[func.vars.indexOf(name)]);
  });
  const masker = new Masker([...(nest.domain.replicated ? [] : hasTile), ...inRegion], exprs);
  const { where, mask } = masker.enter(definition.domain, []);
  const { args, value, domain } = definition;
  return { ...definition, args: args.map(mask), value: mask(value), domain: { ...domain, where } };
}

class Masker {
  constructor(
    private readonly hasPoint: readonly Expr[],
    private readonly exprs: Simplifier,
  ) {}

  /** Gives a domain's bounds followed by its last conditions, and a rewrite for what it runs. */
  enter(domain: RDom, around: readonly Expr[]): { where: Expr[]; mask: (expr: Expr) => Expr } {
    const bounds: Expr[] = [];
    let guards: Expr[] = [];
    const holding = (): Expr[] => [...(bounds.length > 0 ? bounds.slice(-1) : around), ...guards];
    for (const level of levelsOf(domain)) {
      if (level.kind === 'guard') guards.push(this.rewriter(holding())(level.condition));
      else if (level.bound) {
        const [counter, count] = level.bound.args;
        bounds.push(this.exprs.op('lt', counter, this.masked(count, level.rvar.extent, holding())));
        guards = [];
      }
    }
    return { where: [...bounds, ...guards], mask: this.rewriter(holding()) };
  }

  private masked(count: Expr, extent: number, holding: readonly Expr[]): Expr {
    const { exprs } = this;
    const own = this.rewriter(holding)(count);
    const limited = extent < MAX_TRIPS ? exprs.op('min', own, extent) : own;
    const conditions = [...([count, ...holding].every(isSameEverywhere) ? [] : this.hasPoint), ...holding];
    return conditions.length > 0 ? exprs.op('select', exprs.chain('and', conditions), limited, 0) : limited;
  }

  private rewriter(holding: readonly Expr[]): (expr: Expr) => Expr {
    const done = new Map<Expr, Expr>();
    const rewrite = (expr: Expr): Expr =>
      getOrInsert(done, expr, () => {
        if (expr.kind !== 'reduce') return this.exprs.node({ ...expr, args: expr.args.map(rewrite) });
        if (!holdsDynamicLoops([expr])) return this.exprs.simplify(expr);
        const { where, mask } = this.enter({ vars: expr.vars, where: expr.args.slice(1) }, holding);
        return this.exprs.node({ ...expr, args: [mask(expr.args[0]), ...where] });
      });
    return rewrite;
  }
}

/** The loops over `rvars`, innermost first, around `body`. It gets the value of every variable, and their counters. */
export function innerLoops(
  nest: Nest,
  { name: owner, span }: DeviceFunc,
  { vars: rvars, where }: RDom,
  outside: ReadonlyMap<string, Expr>,
  body: (at: (expr: Expr) => Expr, counters: readonly string[]) => Stmt,
): Stmt {
  const { exprs } = nest.planning;
  const counters = rvars.map(({ name, extent }) => nest.counters.declare(`${owner}.${name}`, extent));
  const values = rvars.map(
    ({ name, min }, n) => [name, exprs.op('add', exprs.variable(counters[n], span), min)] as const,
  );
  const at = exprs.substituter(new Map([...outside, ...values]));
  return rvars.reduce(
    (inner, rvar, n): Stmt => {
      const counted = rvar.isDynamic && { count: at(boundOf(rvar, where).args[1]) };
      return { kind: 'for', name: counters[n], extent: rvar.extent, loop: 'serial', ...counted, body: [inner] };
    },
    body(at, counters),
  );
}

/** A schedule's loops without those over `inner`, which no directive can name. */
export const outerSchedule = (stage: ScheduledStage, inner: readonly RVar[]): ScheduledStage => ({
  ...stage,
  loops: stage.loops.filter(({ id }) => inner.every(({ name }) => name !== id)),
});
