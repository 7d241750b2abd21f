import { listNames } from '../../ir/directives.js';
import { type Expr, variable } from '../../ir/expr.js';
import { refuse } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import { plural } from '../problems.js';
import type { Expression, ExpressionOf, Name } from '../syntax/tree.js';
import type { Value } from '../values/arithmetic.js';
import { integer } from '../values/literal.js';
import { AXES, type Domain, type Meaning, type Readable } from './scope.js';

const EXTENT_METHODS = ['width', 'height', 'channels'];

export function fieldOf(owner: Meaning, { member, span }: ExpressionOf<'member'>): Expr {
  if (owner.kind !== 'domain') {
    const help = EXTENT_METHODS.includes(member.name) ? `write \`.${member.name}()\`` : 'only an RDom has fields';
    refuse(`there is no field \`${member.name}\` here`, { span: member.span, help });
  }
  const { name, vars } = owner.domain;
  const rvar = vars[AXES.indexOf(member.name)];
  if (!rvar) {
    refuse(`\`${name}\` has no \`${member.name}\`: it has ${plural(vars.length, 'dimension')}`, {
      span,
      help: `choose from ${listNames(vars.map((_, dim) => `${name}.${AXES[dim]}`))}`,
    });
  }
  return variable(rvar.name, span);
}

export function onlyRVar({ name, vars }: Domain, span: Span): Expr {
  if (vars.length === 1) return variable(vars[0].name, span);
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
  const extents = 'extents' in array ? array.extents : array.boundary?.extents;
  if (!extents) refuse(`\`${array.name}\` is a Func, and has no extents`, { span, help: 'ask an Input' });
  if (dim >= extents.length) {
    refuse(`\`${array.name}\` has ${plural(extents.length, 'dimension')}, so it has no ${EXTENT_METHODS[dim]}`, {
      span,
      help: `choose from ${listNames(EXTENT_METHODS.slice(0, extents.length).map((method) => `${method}()`))}`,
    });
  }
  return integer(extents[dim], span);
}
