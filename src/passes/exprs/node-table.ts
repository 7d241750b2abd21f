import { sameExpr } from '../../ir/equal.js';
import type { Expr } from '../../ir/expr.js';

interface Entry {
  readonly node: Expr;
  readonly value: Expr;
  readonly next: Entry | undefined;
}

/** A map in which two nodes are one key if they are alike and have the very same operands. Those must hash alike. */
export class NodeTable {
  private readonly buckets = new Map<number, Entry>();

  get(hash: number, node: Expr): Expr | undefined {
    for (let entry = this.buckets.get(hash); entry; entry = entry.next) {
      const { args } = entry.node;
      if (node.args.every((arg, i) => arg === args[i]) && sameExpr(entry.node, node)) return entry.value;
    }
    return undefined;
  }

  set(hash: number, node: Expr, value: Expr): Expr {
    this.buckets.set(hash, { node, value, next: this.buckets.get(hash) });
    return value;
  }
}
