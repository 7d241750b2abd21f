/** `sum`, `product`, `maximum` and `minimum`. */

import { writtenName } from '../../ir/directives.js';
import { type Expr, type ReduceOp, variable } from '../../ir/expr.js';
import { freeVariables, rewriter } from '../../ir/traverse.js';
import { refuse } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import { refuseBool } from '../values/arithmetic.js';
import type { Program } from './program.js';
import type { Domain } from './scope.js';

export const REDUCTIONS: ReadonlyMap<string, ReduceOp> = new Map([
  ['sum', 'add'],
  ['product', 'mul'],
  ['maximum', 'max'],
  ['minimum', 'min'],
]);

/** The RDoms whose RVars are free in these expressions. */
export function domainsIn(program: Program, exprs: readonly Expr[]): Domain[] {
  const names = exprs.flatMap((expr) => [...freeVariables(expr)]);
  return [...new Set(names.flatMap((name) => program.domainOf(name) ?? []))];
}

/** The RDom of `sum(body)`: the only one in it. */
export function impliedDomain(program: Program, name: string, body: Expr, span: Span): Domain {
  const [domain, other] = domainsIn(program, [body]);
  if (!domain) {
    refuse(`\`${name}\` has no RDom to run over`, {
      span,
      help: `use one in its argument, as in \`RDom r(0, N);\` and \`${name}(f(r))\`; an inner reduction takes the RVars that it holds`,
    });
  }
  if (other) {
    refuse(`\`${name}\` could run over \`${domain.name}\` or \`${other.name}\``, {
      span,
      help: `say which, as in \`${name}(${domain.name}, …)\`, or use one RDom of more dimensions`,
    });
  }
  return domain;
}

/** The reduction binds copies of the RVars, so that no use of the same RDom, inside it or around it, is captured. */
export function reduceOver(program: Program, op: ReduceOp, domain: Domain, body: Expr, span: Span): Expr {
  const { nodes, math } = program;
  if (body.type === 'bool') {
    if (op === 'add' || op === 'mul') refuseBool(span);
    return math.cast(reduceOver(program, op, domain, math.cast(body, 'u8', span), span), 'bool', span);
  }
  domain.usedAt ??= span;
  const vars = domain.vars.map((rvar) => program.freshRVar({ ...rvar, name: writtenName(rvar.name) }));
  const rename = rewriter((expr) => {
    nodes.spend(span);
    const dim = expr.kind === 'var' ? domain.vars.findIndex((rvar) => rvar.name === expr.name) : -1;
    return nodes.intern(dim < 0 ? expr : variable(vars[dim].name, expr.span));
  });
  return nodes.intern({ kind: 'reduce', type: body.type, op, vars, args: [body, ...domain.where].map(rename), span });
}
