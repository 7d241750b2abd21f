/**
 * Rewrites an algorithm so that its sums run in the orders that a build states. An order is only a table of term numbers:
 * the terms themselves stay the program's, and a table that does not hold each of them once is refused.
 *
 *   sum(k, a(k))   becomes   sum(j, sum(i, a(order(i, j))))
 */
import { boxFromOrigin, pointsIn } from '../ir/dimensions.js';
import { call, constant, type Expr, type Op, operation, type Reduce, type RVar, variable } from '../ir/expr.js';
import { floatSumsOf, floatSumTerm } from '../ir/float-sums.js';
import { type Func, funcExprs, type Update } from '../ir/pipeline.js';
import { NO_TERM, type SumOrder, tripsSoFarOf, type VariantDigit } from '../ir/rounding-choices.js';
import { mapUpdateExprs } from '../ir/scheduled.js';
import { rewriter, visit } from '../ir/traverse.js';
import { getOrInsert, groupBy } from '../support/collections.js';
import { productOf } from '../support/integers.js';
import { invariant, present } from '../support/invariant.js';
import type { NdArray } from '../support/nd-array.js';
import type { Span } from '../support/span.js';
import { isTranscendental } from './error-bounds/freedom.js';
import type { Problem } from './evaluate.js';

/** `determined` are the Funcs that the orders leave no rounding of their own to choose. */
export function inStatedOrders(
  problem: Problem,
  orders: readonly SumOrder[],
): { problem: Problem; determined: Set<string> } {
  const { pipeline } = problem;
  const ordersOf = groupBy(orders, ({ func }) => func);
  const tables = new Tables();
  const funcs = pipeline.funcs.map((func) => reordered(func, ordersOf.get(func.name) ?? [], tables));
  const determined = pipeline.funcs.filter(
    (func) => ordersOf.get(func.name)?.length === floatSumsOf(func).length && !hasTranscendental(func),
  );
  const declared = [...tables.arrays].map(([name, { array, span }]) => ({
    name,
    type: array.dtype,
    extents: array.shape.toReversed(),
    span,
  }));
  const boxes = declared.map(({ name, extents }) => [name, boxFromOrigin(extents)] as const);
  return {
    problem: {
      ...problem,
      pipeline: { ...pipeline, funcs, inputs: [...pipeline.inputs, ...declared] },
      regions: new Map([...problem.regions, ...boxes]),
      inputs: new Map([...problem.inputs, ...[...tables.arrays].map(([name, { array }]) => [name, array] as const)]),
    },
    determined: new Set(determined.map(({ name }) => name)),
  };
}

/** The tables become Inputs, under names that no program can use. */
class Tables {
  readonly arrays = new Map<string, { array: NdArray; span: Span }>();

  add({ chains, variant, byTrip, terms, sum }: SumOrder): string {
    const name = `order#${this.arrays.size}`;
    const shape = [productOf(variant.map(({ count }) => count)) * (byTrip?.trips ?? 1), ...chains.toReversed()];
    invariant(terms.length === productOf(shape), 'a stated order has a table of the wrong size');
    this.arrays.set(name, { array: { dtype: 'i32', shape, data: terms }, span: sum.span });
    return name;
  }
}

function hasTranscendental(func: Func): boolean {
  let found = false;
  visit(funcExprs(func), (expr) => {
    found ||= isTranscendental(expr);
  });
  return found;
}

function reordered(func: Func, orders: readonly SumOrder[], tables: Tables): Func {
  if (orders.length === 0) return func;
  const orderOf = new Map<Expr | Update, SumOrder>(orders.map((order) => [order.sum, order]));
  const done = new Map<Expr, Expr>();
  const rewrite = (expr: Expr): Expr =>
    getOrInsert(done, expr, () => {
      const node = { ...expr, args: expr.args.map(rewrite) };
      const order = orderOf.get(expr);
      return order && node.kind === 'reduce' ? inOrder(node, order, tables) : node;
    });
  const updates = func.updates.map((update): Update => {
    const order = orderOf.get(update);
    if (!order) return mapUpdateExprs(update, rewrite);
    const { args, domain, span } = update;
    invariant(
      args.every((arg, dim) => arg.kind === 'var' && arg.name === func.vars[dim]),
      'an order is stated for a sum that scatters',
    );
    const operands = [present(floatSumTerm(func, update), 'a term'), ...domain.where].map(rewrite);
    const sum: Reduce = { kind: 'reduce', op: 'add', type: func.type, vars: domain.vars, args: operands, span };
    const value = operation(
      'add',
      func.type,
      [call(func.name, func.type, args, span), inOrder(sum, order, tables)],
      span,
    );
    return { args, value, domain: { vars: [], where: [] }, span };
  });
  return { ...func, value: rewrite(func.value), updates };
}

function inOrder(sum: Reduce, order: SumOrder, tables: Tables): Expr {
  const { vars, span } = sum;
  const table = tables.add(order);
  verifyCoverage(order, pointsIn(vars));
  const int = (op: Op, a: Expr, b: Expr | number): Expr =>
    operation(op, 'i32', [a, typeof b === 'number' ? constant('i32', b, span) : b], span);
  const zero = constant('i32', 0, span);
  const digitOf = ({ dims, divisor, count }: VariantDigit): Expr => {
    const point = dims.reduceRight<Expr>(
      (higher, { name, min, extent }) => int('add', int('mul', higher, extent), int('sub', variable(name, span), min)),
      zero,
    );
    return int('mod', int('div', point, divisor), count);
  };
  const { byTrip } = order;
  const trip: Expr = byTrip
    ? {
        kind: 'param',
        type: 'i32',
        name: tripsSoFarOf(byTrip.counter),
        range: { min: 0, max: byTrip.trips - 1 },
        args: [],
        span,
      }
    : zero;
  const variant = order.variant.reduceRight<Expr>(
    (higher, digit) => int('add', int('mul', higher, digit.count), digitOf(digit)),
    trip,
  );

  const levels = order.chains.map((extent, level): RVar => ({ name: `${table}.${level}`, min: 0, extent }));
  const term = call(table, 'i32', [...levels.map(({ name }) => variable(name, span)), variant], span);
  const values = new Map(
    vars.map(({ name, min, extent }, at): [string, Expr] => {
      const above = at === 0 ? term : int('div', term, pointsIn(vars.slice(0, at)));
      return [name, int('add', at === vars.length - 1 ? above : int('mod', above, extent), min)];
    }),
  );
  const [value, ...where] = sum.args.map(rewriter((expr) => (expr.kind === 'var' && values.get(expr.name)) || expr));
  const exists = operation('ne', 'bool', [term, constant('i32', NO_TERM, span)], span);
  const [innermost, ...outer] = levels;
  return outer.reduce<Reduce>((inner, level) => ({ ...sum, vars: [level], args: [inner] }), {
    ...sum,
    vars: [innermost],
    args: [value, exists, ...where],
  });
}

/** Each variant must hold each of the sum's terms once. */
function verifyCoverage({ func, chains, terms }: SumOrder, count: number): void {
  const leaves = productOf(chains);
  const seen = new Uint8Array(count);
  for (let start = 0; start < terms.length; start += leaves) {
    let found = 0;
    seen.fill(0);
    for (const term of terms.subarray(start, start + leaves)) {
      if (term === NO_TERM) continue;
      if (seen[term] !== 0) invariant(false, `the order of a sum in ${func} repeats or invents term ${term}`);
      seen[term] = 1;
      found++;
    }
    invariant(found === count, `the order of a sum in ${func} has ${found} of its ${count} terms`);
  }
}
