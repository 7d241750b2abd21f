/** `sum`, `product`, `maximum` and `minimum`. */

import { writtenName } from '../../ir/directives.js';
import { type Expr, type RDom, type Reduce, type ReduceOp, variable } from '../../ir/expr.js';
import { refuse } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import { refuseBool } from '../values/arithmetic.js';
import { domainsIn, innermostOf } from './nesting.js';
import type { Program } from './program.js';
import type { Domain } from './scope.js';

export const REDUCTIONS: ReadonlyMap<string, ReduceOp> = new Map([
  ['sum', 'add'],
  ['product', 'mul'],
  ['maximum', 'max'],
  ['minimum', 'min'],
]);

/** The RDom of `sum(body)`: the only one in it, or the innermost of several that are nested. */
export function impliedDomain(program: Program, name: string, body: Expr, span: Span): Domain {
  const domain = innermostOf(domainsIn(program, [body]), (one, other) =>
    refuse(`\`${name}\` could run over \`${one.name}\` or \`${other.name}\``, {
      span,
      help: `say which, as in \`${name}(${one.name}, …)\`, or use one RDom of more dimensions`,
    }),
  );
  return (
    domain ??
    refuse(`\`${name}\` has no RDom to run over`, {
      span,
      help: `use one in its argument, as in \`RDom r(0, N);\` and \`${name}(f(r))\`; an inner reduction takes the RVars that it holds`,
    })
  );
}

/** The reduction binds copies of the RVars, so that no use of the same RDom, inside it or around it, is captured. */
export function reduceOver(
  program: Program,
  domain: RDom,
  body: Expr,
  kind: Pick<Reduce, 'op' | 'span' | 'isSearch'>,
): Expr {
  const { nodes, math } = program;
  const { op, span } = kind;
  if (body.type === 'bool') {
    if (op === 'add' || op === 'mul') refuseBool(span);
    return math.cast(reduceOver(program, domain, math.cast(body, 'u8', span), kind), 'bool', span);
  }
  const vars = domain.vars.map((rvar) => program.freshRVar({ ...rvar, name: writtenName(rvar.name) }));
  const rename = nodes.rewriter((expr) => {
    const dim = expr.kind === 'var' ? domain.vars.findIndex((rvar) => rvar.name === expr.name) : -1;
    return dim < 0 ? expr : variable(vars[dim].name, expr.span);
  });
  return nodes.intern({ kind: 'reduce', type: body.type, ...kind, vars, args: [body, ...domain.where].map(rename) });
}
