import type { Expr, RVar } from './expr.js';

/** Whether two expressions have the same structure, spans aside. Each pair of nodes is compared once. */
export function sameExpr(a: Expr, b: Expr): boolean {
  if (a === b) return true;
  if (!sameNode(a, b)) return false;
  const proven = new Map<Expr, Set<Expr>>();
  const same = (left: Expr, right: Expr): boolean => {
    if (left === right || proven.get(left)?.has(right)) return true;
    if (!sameNode(left, right)) return false;
    for (let i = 0; i < left.args.length; i++) if (!same(left.args[i], right.args[i])) return false;
    proven.set(left, (proven.get(left) ?? new Set<Expr>()).add(right));
    return true;
  };
  return a.args.length === 0 || same(a, b);
}

function sameNode(a: Expr, b: Expr): boolean {
  if (a.type !== b.type || a.args.length !== b.args.length) return false;
  switch (a.kind) {
    case 'const':
      return b.kind === 'const' && Object.is(a.value, b.value);
    case 'var':
    case 'param':
    case 'call':
      return b.kind === a.kind && a.name === b.name;
    case 'op':
      return b.kind === 'op' && a.op === b.op && a.isIdleClamp === b.isIdleClamp;
    case 'boundary':
      return b.kind === 'boundary' && a.mode === b.mode && a.extent === b.extent;
    case 'reduce':
      return b.kind === 'reduce' && a.op === b.op && sameVars(a.vars, b.vars);
  }
}

const sameVars = (a: readonly RVar[], b: readonly RVar[]): boolean =>
  a.length === b.length && a.every((v, i) => v.name === b[i].name && v.min === b[i].min && v.extent === b[i].extent);
