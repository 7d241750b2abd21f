/** Pure definitions, boundary conditions and updates, under Halide's rules. */
import { listNames, writtenName } from '../ir/directives.js';
import { type Expr, variable } from '../ir/expr.js';
import { isPureDimension, type Update, updateExprs } from '../ir/pipeline.js';
import { callsIn, freeVariables, visit } from '../ir/traverse.js';
import { refuse } from '../support/diagnostic.js';
import type { Span } from '../support/span.js';
import { didYouMean } from '../support/suggest.js';
import { AXES, BOUNDARIES, Evaluator } from './expressions.js';
import { domainsIn } from './inline-reduction.js';
import { LIMITS } from './limits.js';
import { integer } from './literal.js';
import { giveUp, LimitExceeded } from './problems.js';
import { checkRank, type Program, stemOf } from './program.js';
import { type FuncDraft, refuseDuplicate, type Scope } from './scope.js';
import type { Expression, Name, StatementOf } from './syntax.js';

type Definition = Omit<FuncDraft, 'name' | 'span' | 'type' | 'updates'>;

export function declareFunc(program: Program, scope: Scope, statement: StatementOf<'func'>): void {
  const { span, vars, value } = statement;
  const earlier = scope.find(statement.name);
  if (earlier?.meaning && earlier.what !== 'a Func') refuseDuplicate(statement, earlier);
  const evaluator = new Evaluator(program, scope);
  let name = statement.name;
  try {
    name += statement.indices.map((index) => `[${evaluator.integer(index, 'the index of a Func')}]`).join('');
    const twin = program.funcs.get(name);
    if (twin) refuseDuplicate({ name, span }, { what: 'a Func', span: twin.span });
    if (value) {
      const definition = vars
        ? pureDefinition(program, scope, name, vars, value)
        : boundaryDefinition(program, scope, name, value);
      addFunc(program, { name, span }, definition);
    }
  } catch (error) {
    program.failedFuncs.add(name);
    throw error;
  } finally {
    if (!earlier?.meaning)
      program.globals.bind(statement.name, { what: 'a Func', span, meaning: { kind: 'array', name: statement.name } });
  }
}

/** `f(…) = e` and `f(…) += e`: an update, or the first definition of a Func declared as `Func f;`. */
export function assign(program: Program, scope: Scope, statement: StatementOf<'assign'>): void {
  const { target, operator, span } = statement;
  const head = target.kind === 'call' ? target.callee : target;
  const binding = head.kind === 'name' ? scope.find(head.name) : undefined;
  if (head.kind === 'name' && !binding && !program.isImplicitInput(head.name)) {
    const guess = program.explainUnknown(head, scope.names());
    if (!guess) program.globals.bind(head.name, { what: 'a Func', span });
    refuse(`\`${head.name}\` is not defined`, {
      span: head.span,
      help: guess ?? `begin with \`${target.kind === 'call' ? 'Func' : 'Expr'}\` to define it`,
    });
  }
  if (binding && binding.meaning?.kind !== 'array') {
    if (!binding.meaning) giveUp();
    refuse(`${binding.what} cannot be assigned to`, {
      span,
      help: 'give the new value a new name; to accumulate, use `sum` over an RDom, or update a Func',
    });
  }
  const evaluator = new Evaluator(program, scope);
  const named = evaluator.arrayName(head);
  const { name } = named;
  if (program.inputs.has(name) || program.isImplicitInput(name)) {
    refuse(`\`${name}\` is an Input, and cannot be written`, { span, help: `copy it into a Func, and update that` });
  }
  if (program.failedFuncs.has(name) || program.failedFuncs.has(stemOf(name))) giveUp();

  const known = program.funcs.get(name);
  if (known) {
    if (target.kind !== 'call')
      refuse(`an update of \`${name}\` needs indices`, {
        span,
        help: `write \`${name}(${known.vars.join(', ')}) = …;\``,
      });
    update(program, scope, known, target.args, statement);
    return;
  }
  program.failedFuncs.add(name);
  if (target.kind !== 'call') {
    if (operator) program.array(named);
    addFunc(program, named, boundaryDefinition(program, scope, name, statement.value));
  } else if (operator) {
    checkVarCount(name, target.args);
    const func = addFunc(program, named, identityDefinition(program, evaluator, target.args, statement));
    update(program, scope, func, target.args, statement);
  } else {
    addFunc(program, named, pureDefinition(program, scope, name, target.args, statement.value));
  }
  program.failedFuncs.delete(name);
}

function addFunc(program: Program, { name, span }: Name, definition: Definition): FuncDraft {
  if (program.funcs.size >= LIMITS.funcs) {
    throw new LimitExceeded(
      `the program has more than ${LIMITS.funcs} Funcs`,
      span,
      'use an RDom in place of a long `for`',
    );
  }
  const func = { name, span, type: definition.value.type, updates: [], ...definition };
  markReads(program, name, [func.value]);
  program.funcs.set(name, func);
  return func;
}

function checkVarCount(name: string, args: readonly Expression[]): void {
  if (args.length <= LIMITS.dimensions) return;
  refuse(`a Func has at most ${LIMITS.dimensions} Vars, but \`${name}\` has ${args.length}`, {
    span: args[LIMITS.dimensions].span,
    help: 'merge two dimensions into one',
  });
}

function markReads(program: Program, reader: string, exprs: readonly Expr[]): void {
  visit(exprs, (expr) => {
    // An Expr costs its whole size at each use, here and in every later pass.
    program.nodes.spend(expr.span);
    const func = expr.kind === 'call' && expr.name !== reader ? program.funcs.get(expr.name) : undefined;
    if (func) func.readAt ??= expr.span;
  });
}

function pureDefinition(
  program: Program,
  scope: Scope,
  name: string,
  args: readonly Expression[],
  body: Expression,
): Definition {
  checkVarCount(name, args);
  const vars: string[] = [];
  for (const arg of args) {
    const binding = arg.kind === 'name' ? scope.find(arg.name) : undefined;
    if (arg.kind !== 'name' || (binding?.meaning && binding.meaning.kind !== 'array')) {
      refuse(`a pure definition takes Vars, but this is ${binding?.what ?? 'an expression'}`, {
        span: arg.span,
        help: `use a name that is not taken; to set chosen points, define \`${name}\` everywhere and then update it`,
      });
    }
    if (vars.includes(arg.name))
      refuse(`\`${name}\` has the Var \`${arg.name}\` twice`, { span: arg.span, help: 'rename one' });
    vars.push(arg.name);
  }
  const value = program.math.typed(new Evaluator(program, scope, { name, vars }).value(body));
  checkVariables(program, scope, [value], vars, (stray) =>
    program.domainOf(stray)
      ? {
          message: `the RVar \`${writtenName(stray)}\` is outside any reduction`,
          help: 'put it inside `sum`, `product`, `maximum` or `minimum`, or use it in an update',
        }
      : undefined,
  );
  return { vars, value };
}

/** Reports each free variable that is not `allowed`. */
function checkVariables(
  program: Program,
  scope: Scope,
  exprs: readonly Expr[],
  allowed: readonly string[],
  explain: (name: string) => { message: string; help: string } | undefined,
): void {
  const strays = new Set(exprs.flatMap((expr) => [...freeVariables(expr)]).filter((name) => !allowed.includes(name)));
  if (strays.size === 0) return;
  visit(exprs, (expr) => {
    if (expr.kind !== 'var' || !strays.delete(expr.name)) return;
    const vars = allowed.filter((name) => !program.domainOf(name));
    const { message, help } = explain(expr.name) ?? {
      message: `\`${expr.name}\` is not defined`,
      help:
        program.explainUnknown(expr, [...vars, ...scope.names()]) ??
        `${vars.length > 0 ? `the Vars here are ${listNames(vars)}` : 'there are no Vars here'}; anything else must be declared`,
    };
    program.problems.error(message, { span: expr.span, help });
  });
  giveUp();
}

/** As in Halide, `f(i) += e` on a Func with no definition starts from 0, and `*=` from 1. */
function identityDefinition(
  program: Program,
  evaluator: Evaluator,
  args: readonly Expression[],
  { operator, value, span }: StatementOf<'assign'>,
): Definition {
  const { math } = program;
  const names = evaluator
    .indices(args)
    .map((arg) => (arg.kind === 'var' && !program.domainOf(arg.name) ? arg.name : ''));
  const vars = names.map((name, dim) => (name && names.indexOf(name) === dim ? name : `_${dim}`));
  const identity = integer(operator === '*' || operator === '/' ? 1 : 0, span);
  return { vars, value: math.coerce(identity, math.typed(evaluator.value(value)).type) };
}

function boundaryDefinition(program: Program, scope: Scope, name: string, node: Expression): Definition {
  const { span } = node;
  const written = node.kind === 'call' && node.callee.kind === 'name' ? node.callee.name : '';
  const kind = BOUNDARIES.find((boundary) => boundary === written);
  if (!kind || node.kind !== 'call') {
    refuse(`\`${name}\` needs Vars, or a boundary condition`, {
      span,
      help:
        didYouMean(written, BOUNDARIES) ?? `write \`Func ${name}(x, y) = …;\`, or choose from ${listNames(BOUNDARIES)}`,
    });
  }
  const mode = kind === 'constant_exterior' ? undefined : kind;
  if (node.args.length !== (mode ? 1 : 2)) {
    refuse(`\`${kind}\` takes an Input${mode ? '' : ' and a value'}`, {
      span,
      help: `write \`${kind}(in${mode ? '' : ', 0'})\``,
    });
  }
  const evaluator = new Evaluator(program, scope);
  const input = program.array(evaluator.arrayName(node.args[0]));
  if (!('extents' in input)) {
    refuse(`\`${input.name}\` is a Func, and has no edge`, {
      span: node.args[0].span,
      help: `apply \`${kind}\` to an Input, or clamp the indices: \`${input.name}(clamp(x, 0, W - 1), …)\``,
    });
  }

  const { math, nodes } = program;
  const { extents, type } = input;
  const vars = AXES.slice(0, extents.length);
  const coordinates = vars.map((axis) => nodes.intern(variable(axis, span)));
  const indices = coordinates.map((coordinate, dim) =>
    program.confine(coordinate, mode ?? 'repeat_edge', extents[dim]),
  );
  const read = program.read(input, indices, span);
  if (mode) return { vars, value: read, boundary: { mode, extents } };

  const exterior = math.cast(evaluator.value(node.args[1]), type, node.args[1].span);
  checkVariables(program, scope, [exterior], [], () => undefined);
  const inside = coordinates
    .flatMap((coordinate, dim) => [
      math.compare('le', integer(0, span), coordinate, span),
      math.compare('lt', coordinate, integer(extents[dim], span), span),
    ])
    .reduce((a, b) => nodes.operation('and', 'bool', [a, b], span));
  return { vars, value: nodes.operation('select', type, [inside, read, exterior], span), boundary: { extents } };
}

function update(
  program: Program,
  scope: Scope,
  func: FuncDraft,
  indices: readonly Expression[],
  statement: StatementOf<'assign'>,
): void {
  const { operator, span } = statement;
  const { math } = program;
  checkRank(func, indices.length, span);
  checkCanChange(func, span);
  const evaluator = new Evaluator(program, scope, func);
  const args = evaluator.indices(indices);
  const operand = evaluator.value(statement.value);
  const result = operator ? math.infix(operator, program.read(func, args, span), operand, span) : operand;
  const value = math.cast(result, func.type, span);

  const [domain, other] = domainsIn(program, [...args, value]);
  if (other) {
    refuse(`an update runs over one RDom, but this has \`${domain.name}\` and \`${other.name}\``, {
      span,
      help: `use one RDom of more dimensions, or reduce over one of them with \`sum(${other.name}, …)\``,
    });
  }
  const added = { args, value, domain: { vars: domain?.vars ?? [], where: domain?.where ?? [] }, span };
  const pureVars = func.vars.filter((_, dim) => isPureDimension(func, added, dim));
  checkVariables(
    program,
    scope,
    updateExprs(added),
    [...pureVars, ...added.domain.vars.map((rvar) => rvar.name)],
    (stray) => {
      const isIndex = args.some((arg) => arg.kind === 'var' && arg.name === stray);
      if (!func.vars.includes(stray) && !isIndex) return undefined;
      return {
        message: `\`${stray}\` is not a pure Var of this update`,
        help: `a Var must stand alone on the left, under the name and in the place that it has in \`${func.name}(${func.vars.join(', ')})\`; to run over anything else, use an RDom`,
      };
    },
  );
  checkSelfReads(func, added);

  if (domain) domain.usedAt ??= span;
  markReads(program, func.name, updateExprs(added));
  func.updates.push(added);
  program.funcs.delete(func.name);
  program.funcs.set(func.name, func);
}

function checkCanChange({ name, boundary, readAt }: FuncDraft, span: Span): void {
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

function checkSelfReads(func: FuncDraft, added: Update): void {
  const selfReads = (exprs: readonly Expr[]) => callsIn(exprs).filter((read) => read.name === func.name);
  for (const read of selfReads(updateExprs(added))) {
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
    const [read] = expr.kind === 'reduce' ? selfReads(expr.args) : [];
    if (!read) return;
    refuse(`an inline reduction cannot read \`${func.name}\`, which this statement updates`, {
      span: read.span,
      help: 'put the result in a new Func',
    });
  });
}
