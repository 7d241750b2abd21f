import { isDynamic } from '../../ir/domain.js';
import type { Call, Expr, RDom } from '../../ir/expr.js';
import { type Func, isPureDimension, pureVarsOf, type Update, updateExprs } from '../../ir/pipeline.js';
import { callsIn, visit } from '../../ir/traverse.js';
import { refuse } from '../../support/diagnostic.js';
import { present } from '../../support/invariant.js';
import type { Span } from '../../support/span.js';
import { exceeded, LIMITS } from '../limits.js';
import type { Expression, StatementOf } from '../syntax/tree.js';
import { Evaluator } from './expressions.js';
import { domainsIn, innermostOf, nestOf, useDomains } from './nesting.js';
import { checkRank, type Program } from './program.js';
import type { Domain, FuncDraft, Scope, TupleDraft } from './scope.js';
import { updateTuple } from './tuples.js';
import { checkVariables } from './variables.js';

/** `target` is a Func, or a Func of tuples. With `part`, the other parts keep their values. */
export function addUpdate(
  program: Program,
  scope: Scope,
  target: FuncDraft | TupleDraft,
  indices: readonly Expression[],
  statement: StatementOf<'assign'>,
  part?: Expression,
): void {
  const { operator, span } = statement;
  const { math } = program;
  const isTuple = 'parts' in target;
  const funcs = isTuple ? target.parts.map((part) => present(program.funcs.get(part), part)) : [target];
  program.updateCount += funcs.length;
  if (program.updateCount > LIMITS.updates) throw exceeded('updates', span);
  checkRank({ ...funcs[0], name: target.name }, indices.length, span);
  for (const func of funcs) checkCanChange(program, { ...func, name: target.name }, span);
  const evaluator = new Evaluator(program, scope, target);
  const args = evaluator.indices(indices);
  const only = part && evaluator.integer(part, 'the number of a part');
  if (part && only !== undefined && !(isTuple && funcs[only])) {
    const help = isTuple ? `its parts are 0 to ${funcs.length - 1}` : 'only a Func of tuples has parts';
    refuse(`\`${target.name}\` has no part ${only}`, { span: part.span, help });
  }
  const operands = evaluator.parts(statement.value, isTuple && !part ? funcs.length : undefined);
  const values = funcs.map((func, at) => {
    const old = (): Expr => program.read(func, args, span);
    if (part && at !== only) return old();
    const operand = operands[part ? 0 : at];
    return math.cast(operator ? math.infix(operator, old(), operand, span) : operand, func.type, span);
  });
  // An `argmin` may have made a Func that reads it.
  for (const func of funcs) checkCanChange(program, { ...func, name: target.name }, span);

  const innermost = innermostOf(domainsIn(program, [...args, ...values]), (one, other) =>
    refuse(`an update runs over one RDom, but this has \`${one.name}\` and \`${other.name}\``, {
      span,
      help: `use one RDom of more dimensions, or reduce over one of them with \`sum(${other.name}, …)\``,
    }),
  );
  const own = { name: target.name, vars: target.vars, parts: funcs.map(({ name }) => name) };
  checkBounds(own, nestOf(innermost));
  const domain = withSelfReadsLast(own, useDomains(nestOf(innermost), span));
  const updates = values.map((value) => ({ args, value, domain, span }));
  for (const update of updates) checkUpdate(program, scope, { ...funcs[0], ...own }, update);
  if (isTuple) updateTuple(program, target, updates);
  else program.addUpdate(target, updates[0]);
}

/** The Func that is updated, with the names of its parts. */
interface Updated extends Pick<Func, 'name' | 'vars'> {
  readonly parts: readonly string[];
}

const readsOf = ({ parts }: Updated, exprs: readonly Expr[]): Call[] =>
  callsIn(exprs).filter((read) => parts.includes(read.name));

/** A condition on the Func itself may change at any point, so it cannot be tested before an inner loop. */
function withSelfReadsLast(func: Updated, domain: RDom): RDom {
  if (!isDynamic(domain)) return domain;
  const changing = domain.where.filter((condition) => readsOf(func, [condition]).length > 0);
  return { ...domain, where: [...domain.where.filter((condition) => !changing.includes(condition)), ...changing] };
}

function checkBounds(func: Updated, domains: readonly Domain[]): void {
  for (const { name, bounds, starts } of domains) {
    const [read] = readsOf(func, [...bounds, ...starts.filter((start) => start !== undefined)]);
    if (!read) continue;
    refuse(`the bounds of \`${name}\` read \`${func.name}\`, so it cannot update \`${func.name}\``, {
      span: read.span,
      help: `update a copy of \`${func.name}\``,
    });
  }
}

function checkUpdate(program: Program, scope: Scope, func: Func & Updated, added: Update): void {
  const { args } = added;
  const allowed = [...pureVarsOf(func, added), ...added.domain.vars.map((rvar) => rvar.name)];
  checkVariables(program, scope, updateExprs(added), allowed, (stray) => {
    const isIndex = args.some((arg) => arg.kind === 'var' && arg.name === stray);
    if (!func.vars.includes(stray) && !isIndex) return undefined;
    return {
      message: `\`${stray}\` is not a pure Var of this update`,
      help: `a Var must stand alone on the left, under the name and in the place that it has in \`${func.name}(${func.vars.join(', ')})\`; to run over anything else, use an RDom`,
    };
  });
  checkSelfReads(func, added);
}

function checkCanChange(program: Program, { name, boundary, readAt, block }: FuncDraft, span: Span): void {
  if (block !== program.block) {
    refuse(
      `\`${name}\` is defined ${block?.isOpen === false ? 'in an `iterate` block that has ended' : 'outside this `iterate` block'}, so it cannot be updated here`,
      {
        span,
        help: 'only a State carries values from one trip to the next, or out of the block',
      },
    );
  }
  if (boundary)
    refuse(`\`${name}\` is a boundary condition, and cannot be updated`, {
      span,
      help: 'copy it into another Func, and update that',
    });
  if (!readAt) return;
  refuse(`\`${name}\` cannot be updated once another Func has read it`, {
    span,
    notes: [{ message: 'it is read here', span: readAt }],
    help: 'move the update before that, or update a copy',
  });
}

function checkSelfReads(func: Func & Updated, added: Update): void {
  for (const read of readsOf(func, updateExprs(added))) {
    const moved = func.vars.find((name, dim) => {
      const arg = read.args[dim];
      return isPureDimension(func, added, dim) && !(arg.kind === 'var' && arg.name === name);
    });
    if (!moved) continue;
    refuse(`the pure Var \`${moved}\` must keep its place wherever this update reads \`${func.name}\``, {
      span: read.span,
      help: `each \`${moved}\` is updated on its own; to read other points, run over an RDom in its place, or define a new Func`,
    });
  }
  visit(updateExprs(added), (expr) => {
    const [read] = expr.kind === 'reduce' ? readsOf(func, expr.args) : [];
    if (!read) return;
    refuse(`an inline reduction cannot read \`${func.name}\`, which this statement updates`, {
      span: read.span,
      help: 'put the result in a new Func',
    });
  });
}
