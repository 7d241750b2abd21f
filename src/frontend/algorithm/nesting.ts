/** An RDom whose bounds use another's RVars is nested in that one. */
import type { Expr, RDom } from '../../ir/expr.js';
import { freeVariables } from '../../ir/traverse.js';
import type { Span } from '../../support/span.js';
import type { Program } from './program.js';
import type { Domain } from './scope.js';

/** The RDoms whose RVars are free in these expressions. */
export function domainsIn(program: Program, exprs: readonly Expr[]): Domain[] {
  const names = exprs.flatMap((expr) => [...freeVariables(expr)]);
  return [...new Set(names.flatMap((name) => program.domainOf(name) ?? []))];
}

/** An RDom, and those around it from the inside out. */
export const nestOf = (domain: Domain | undefined): Domain[] => (domain ? [domain, ...nestOf(domain.outer)] : []);

/** The one that all the others are around. `refuseBoth` gets two of which neither is in the other. */
export function innermostOf(
  domains: readonly Domain[],
  refuseBoth: (one: Domain, other: Domain) => never,
): Domain | undefined {
  let innermost: Domain | undefined;
  for (const domain of domains) {
    if (!innermost || nestOf(domain).includes(innermost)) innermost = domain;
    else if (!nestOf(innermost).includes(domain)) refuseBoth(innermost, domain);
  }
  return innermost;
}

/** The loops of these RDoms, given from the inside out, as one domain. They can then no longer change. */
export function useDomains(domains: readonly Domain[], span: Span): RDom {
  for (const domain of domains) domain.usedAt ??= span;
  return {
    vars: domains.flatMap(({ vars }) => vars),
    where: domains.toReversed().flatMap(({ bounds, where }) => [...bounds, ...where]),
  };
}
