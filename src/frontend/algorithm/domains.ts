/** RDoms: their bounds, their conditions, and how they nest. */
import { MAX_TRIPS } from '../../ir/domain.js';
import { type Expr, type RVar, variable } from '../../ir/expr.js';
import { guardOrder } from '../../ir/guard-order.js';
import { visit } from '../../ir/traverse.js';
import { refuse } from '../../support/diagnostic.js';
import { isFloat, limitsOf } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import { exceeded, LIMITS } from '../limits.js';
import { plural } from '../problems.js';
import type { Expression, StatementOf } from '../syntax/tree.js';
import { commonType, isLiteral } from '../values/arithmetic.js';
import { Evaluator } from './expressions.js';
import { domainsIn, innermostOf, nestOf } from './nesting.js';
import type { Program } from './program.js';
import { AXES, type Domain, type Meaning, type Scope } from './scope.js';

/** A number, or an i32 that is known only at run time. */
type Bound = number | Expr;

export function declareRDom(program: Program, scope: Scope, statement: StatementOf<'rdom'>): Meaning {
  const { name, span } = statement;
  const { nodes } = program;
  const given = boundsOf(program, scope, statement);
  if (given.length === 0 || given.length % 2 === 1 || given.length > 2 * LIMITS.dimensions) {
    const count = plural(given.length, 'number');
    refuse(`an RDom takes 1 to ${LIMITS.dimensions} pairs of a minimum and an extent, but this has ${count}`, {
      span,
      help: `write \`RDom ${name}(0, W);\` or \`RDom ${name}(0, W, 0, H);\``,
    });
  }
  const outer = innermostOf(domainsIn(program, given.filter(isDynamicBound)), (one, other) =>
    refuse(
      `the bounds of \`${name}\` use both \`${one.name}\` and \`${other.name}\`, and it can be nested in only one`,
      {
        span,
        help: 'join those two in one RDom of more dimensions',
      },
    ),
  );

  const [vars, starts, bounds]: [RVar[], (Expr | undefined)[], Expr[]] = [[], [], []];
  for (const [dim, axis] of AXES.slice(0, given.length / 2).entries()) {
    const [min, extent] = given.slice(2 * dim);
    const at = (statement.bounds[2 * dim + 1] ?? statement.bounds[0]).span;
    const first = isDynamicBound(min) ? 0 : min;
    if (isDynamicBound(extent)) {
      checkRange(`${name}.${axis}`, first, 0, at);
      const rvar = program.freshRVar({ name: `${name}.${axis}`, min: 0, extent: MAX_TRIPS, isDynamic: true });
      vars.push(rvar);
      starts.push(min === 0 ? undefined : asExpr(program, min, at));
      bounds.unshift(nodes.operation('lt', 'bool', [nodes.intern(variable(rvar.name, at)), extent], at));
    } else {
      checkRange(`${name}.${axis}`, first, extent, at);
      vars.push(program.freshRVar({ name: `${name}.${axis}`, min: first, extent }));
      starts.push(isDynamicBound(min) ? min : undefined);
    }
  }
  const domain = { name, vars, starts, bounds, where: [], outer };
  if (nestOf(domain).length > LIMITS.nestedDomains) throw exceeded('nestedDomains', span);
  program.addDomain(domain);
  return { kind: 'domain', domain };
}

const isDynamicBound = (bound: Bound): bound is Expr => typeof bound !== 'number';

const asExpr = ({ nodes }: Program, bound: Bound, span: Span): Expr =>
  isDynamicBound(bound) ? bound : nodes.constant('i32', bound, span);

function boundsOf(program: Program, scope: Scope, { name, bounds }: StatementOf<'rdom'>): Bound[] {
  const evaluator = new Evaluator(program, scope);
  const [first] = bounds;
  if (first?.kind === 'braces')
    refuse('an RDom takes a flat list of minimums and extents', {
      span: first.span,
      help: `write \`RDom ${name}(0, W, 0, H);\``,
    });
  if (bounds.length === 1 && first.kind === 'name') {
    const isState = scope.find(first.name)?.what === 'a State';
    const over = (isState || program.isInput(first.name)) && program.array(evaluator.arrayName(first));
    if (over && 'extents' in over) return over.extents.flatMap((extent) => [0, extent]);
  }
  return bounds.map((node) => {
    const value = evaluator.value(node);
    if (isFloat(commonType([value])))
      refuse('the bound of an RDom must be an integer', { span: node.span, help: 'cast it with `i32(…)`' });
    return isLiteral(value) || value.kind === 'const' ? value.value : program.math.cast(value, 'i32', node.span);
  });
}

function checkRange(name: string, min: number, extent: number, span: Span): void {
  const limits = limitsOf('i32');
  if (extent >= 0 && extent <= limits.max && min >= limits.min && min + extent <= limits.max) return;
  refuse(`\`${name}\` cannot start at ${min} and have the extent ${extent}`, {
    span,
    help: 'an extent is a count, 0 or more, and an RVar must fit in i32',
  });
}

export function restrictDomain(program: Program, scope: Scope, domain: Domain, node: Expression): void {
  const { span } = node;
  if (domain.usedAt) {
    refuse(`\`${domain.name}\` is already in use, so it cannot be restricted`, {
      span,
      notes: [{ message: 'it is used here', span: domain.usedAt }],
      help: 'move the `where` before that, or declare another RDom',
    });
  }
  const condition = program.math.condition(new Evaluator(program, scope).value(node), span);
  const foreign = domainsIn(program, [condition]).find((other) => !nestOf(domain).includes(other));
  if (foreign) {
    refuse(`a condition on \`${domain.name}\` cannot use the RDom \`${foreign.name}\``, {
      span,
      help: nestOf(foreign).includes(domain) ? `put it on \`${foreign.name}\`` : 'use one RDom of more dimensions',
    });
  }
  domain.where.push(condition);
  // Each new condition walks them all, which counts against the limit on expansion.
  visit(domain.where, (expr) => program.nodes.spend(expr.span));
  if (guardOrder(domain.where).length > LIMITS.conditions) throw exceeded('conditions', span);
}
