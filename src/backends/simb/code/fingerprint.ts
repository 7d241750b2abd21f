import type { Expr } from '../../../ir/expr.js';
import type { Stmt } from '../../../ir/loop.js';
import { getOrInsert } from '../../../support/collections.js';
import { POSITION, TILE } from '../nest/context.js';
import { runningTiles } from '../plan/grid.js';
import type { Surroundings } from './evaluator.js';

/** Equal for two nests only if they give the same code from the same source, whatever their arrays and loops are called. */
export function fingerprint(stmts: readonly Stmt[], { domain, objects, busyLanes, meeting }: Surroundings): string {
  const parts: unknown[] = [];
  const counters = new Map<string, number>();
  const numbers = new Map<Expr, number>();
  const given = new Set<string>();
  const counter = (name: string): number | string => {
    if (!name.startsWith('$')) return getOrInsert(counters, name, () => counters.size);
    given.add(name);
    return name;
  };
  const headOf = (expr: Expr): unknown => {
    switch (expr.kind) {
      case 'const':
        return Object.is(expr.value, -0) ? '-0' : String(expr.value);
      case 'var':
        return counter(expr.name);
      case 'call':
        return objects.get(expr.name) ?? { fetches: busyLanes };
      case 'reduce':
        return [expr.op, expr.vars.map(({ name, min, extent, isDynamic }) => [counter(name), min, extent, isDynamic])];
      case 'boundary':
        return [expr.mode, expr.extent];
      default:
        return expr.kind === 'op' ? expr.op : expr.name;
    }
  };
  const number = (expr: Expr): number =>
    getOrInsert(numbers, expr, () => {
      const source =
        expr.kind === 'call' || (expr.type !== 'i32' && expr.kind === 'op') ? [expr.span.line, expr.span.column] : [];
      return parts.push([expr.kind, expr.type, headOf(expr), expr.args.map(number), source]);
    });
  const describe = (stmt: Stmt): unknown => {
    if (stmt.kind === 'store')
      return [objects.get(stmt.name), stmt.index.map(number), number(stmt.value), stmt.accumulatesOver?.map(counter)];
    if (stmt.kind === 'barrier') return stmt.kind;
    const loop = stmt.kind === 'for' && { name: counter(stmt.name), count: stmt.count && number(stmt.count) };
    return { ...stmt, ...loop, body: stmt.body.map(describe) };
  };
  const body = stmts.map(describe);
  const places = domain.axes.map(({ spacing, rounds }, axis) =>
    given.has(TILE[axis]) || given.has(POSITION[axis]) ? [spacing, rounds, runningTiles(domain, axis)] : [],
  );
  return JSON.stringify([parts, body, places, domain.grid.axes, meeting]);
}
