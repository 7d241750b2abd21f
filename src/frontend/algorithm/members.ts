import { listNames } from '../../ir/directives.js';
import { type Expr, variable } from '../../ir/expr.js';
import { refuse } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import { plural } from '../problems.js';
import type { Expression, ExpressionOf, Name } from '../syntax/tree.js';
import type { Value } from '../values/arithmetic.js';
import { integer } from '../values/literal.js';
import type { Nodes } from '../values/nodes.js';
import { AXES, type Domain, type Meaning, type Readable } from './scope.js';

const EXTENT_METHODS = ['width', 'height', 'channels'];

/** What a program means by an RDom's RVar. */
function rvarOf(nodes: Nodes, { vars, starts }: Domain, dim: number, span: Span): Expr {
  const counter = nodes.intern(variable(vars[dim].name, span));
  const start = starts[dim];
  return start ? nodes.operation('add', 'i32', [start, counter], span) : counter;
}

const FIELDS = 4;

/** `r[dim]`, where `written` is how the program spells it. */
export function rvarAt(nodes: Nodes, domain: Domain, dim: number, written: string, span: Span): Expr {
  const { name, vars } = domain;
  if (vars[dim]) return rvarOf(nodes, domain, dim, span);
  return refuse(`\`${name}\` has no \`${written}\`: it has ${plural(vars.length, 'dimension')}`, {
    span,
    help: `choose from ${listNames(vars.map((_, at) => (at < FIELDS ? `${name}.${AXES[at]}` : `${name}[${at}]`)))}`,
  });
}

export function fieldOf(nodes: Nodes, owner: Meaning, { member, span }: ExpressionOf<'member'>): Expr {
  if (owner.kind !== 'domain') {
    const help = EXTENT_METHODS.includes(member.name) ? `write \`.${member.name}()\`` : 'only an RDom has fields';
    refuse(`there is no field \`${member.name}\` here`, { span: member.span, help });
  }
  return rvarAt(nodes, owner.domain, AXES.indexOf(member.name), member.name, span);
}

export function onlyRVar(nodes: Nodes, domain: Domain, span: Span): Expr {
  const { name, vars } = domain;
  if (vars.length === 1) return rvarOf(nodes, domain, 0, span);
  return refuse(`\`${name}\` has ${vars.length} dimensions`, { span, help: `name one, as in \`${name}.x\`` });
}

/** 0 for `width()`, and so on. */
export function dimensionAskedBy(method: Name, args: readonly Expression[]): number {
  const dim = EXTENT_METHODS.indexOf(method.name);
  if (dim >= 0 && args.length === 0) return dim;
  return refuse(`\`.${method.name}(${args.length > 0 ? '…' : ''})\` is not a value`, {
    span: method.span,
    help: 'an Input has `width()`, `height()` and `channels()`',
  });
}

export function extentOf(array: Readable, dim: number, span: Span): Value {
  const extents = 'extents' in array ? array.extents : array.boundary?.box.map(({ extent }) => extent);
  if (!extents) refuse(`\`${array.name}\` is a Func, and has no extents`, { span, help: 'ask an Input' });
  if (dim >= extents.length) {
    refuse(`\`${array.name}\` has ${plural(extents.length, 'dimension')}, so it has no ${EXTENT_METHODS[dim]}`, {
      span,
      help: `choose from ${listNames(EXTENT_METHODS.slice(0, extents.length).map((method) => `${method}()`))}`,
    });
  }
  return integer(extents[dim], span);
}
