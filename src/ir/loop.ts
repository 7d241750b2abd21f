/** The loop IR: nests of counted loops around stores. A `call` in it is a load. */
import type { Expr } from './expr.js';

/** Counts `name` from 0. The iterations of a `vector` loop are the lanes of one instruction. */
export interface For {
  readonly kind: 'for';
  readonly name: string;
  readonly extent: number;
  readonly loop: 'serial' | 'unrolled' | 'vector';
  /** Of a serial loop: the trips that a lane needs, which `extent` only limits. The lane may take more, in lock step. */
  readonly count?: Expr;
  readonly body: readonly Stmt[];
}

export interface Store {
  readonly kind: 'store';
  readonly name: string;
  readonly index: readonly Expr[];
  readonly value: Expr;
  /** Loops that revisit the same element, and read no other of `name`: it may stay in a register through them. */
  readonly accumulatesOver?: readonly string[];
}

/** Its stores take effect only in those units of a lock-step group, and those lanes, whose bit is set. */
export interface Masked {
  readonly kind: 'masked';
  readonly units: number;
  readonly lanes: number;
  readonly body: readonly Stmt[];
}

/** All units finish what comes before it, and only then start what follows. */
export interface Barrier {
  readonly kind: 'barrier';
}

export type Stmt = For | Store | Masked | Barrier;

export function storesIn(stmts: readonly Stmt[]): Store[] {
  return stmts.flatMap((stmt) => {
    if (stmt.kind === 'store') return stmt;
    return stmt.kind === 'barrier' ? [] : storesIn(stmt.body);
  });
}

export function countsIn(stmts: readonly Stmt[]): Expr[] {
  return stmts.flatMap((stmt) => {
    if (stmt.kind === 'store' || stmt.kind === 'barrier') return [];
    return [...(stmt.kind === 'for' && stmt.count ? [stmt.count] : []), ...countsIn(stmt.body)];
  });
}

export const exprsIn = (stmts: readonly Stmt[]): Expr[] => [
  ...countsIn(stmts),
  ...storesIn(stmts).flatMap((store) => [...store.index, store.value]),
];

export function mapStores(
  stmts: readonly Stmt[],
  change: (store: Store) => Store,
  changeCount = (count: Expr): Expr => count,
): Stmt[] {
  return stmts.map((stmt) => {
    if (stmt.kind === 'store') return change(stmt);
    if (stmt.kind === 'barrier') return stmt;
    const counted = stmt.kind === 'for' && stmt.count && { count: changeCount(stmt.count) };
    return { ...stmt, ...counted, body: mapStores(stmt.body, change, changeCount) };
  });
}

export const mapExprs = (stmts: readonly Stmt[], change: (expr: Expr) => Expr): Stmt[] =>
  mapStores(stmts, (store) => ({ ...store, index: store.index.map(change), value: change(store.value) }), change);
