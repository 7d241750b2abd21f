/** Statements that define a Func: which kind of definition each one is, and the pure ones. */

import { writtenName } from '../../ir/directives.js';
import { refuse } from '../../support/diagnostic.js';
import { LIMITS } from '../limits.js';
import { giveUp } from '../problems.js';
import type { Expression, Name, StatementOf, UpdateOperator } from '../syntax/tree.js';
import type { Value } from '../values/arithmetic.js';
import { integer } from '../values/literal.js';
import { boundaryDefinition } from './boundaries.js';
import { Evaluator } from './expressions.js';
import { bindArray, pipelineName, visibleBinding } from './local-names.js';
import { type Program, stemOf } from './program.js';
import { type Definition, type FuncDraft, refuseDuplicate, type Scope, type TupleDraft } from './scope.js';
import { assignState } from './states.js';
import { addTuple } from './tuples.js';
import { addUpdate } from './updates.js';
import { checkVariables } from './variables.js';

export function declareFunc(program: Program, scope: Scope, statement: StatementOf<'func'>): void {
  const { span, vars, value } = statement;
  const earlier = visibleBinding(program, scope, statement.name);
  if (earlier?.meaning && earlier.what !== 'a Func') refuseDuplicate(statement, earlier);
  const evaluator = new Evaluator(program, scope);
  let name = earlier?.meaning?.kind === 'array' ? earlier.meaning.name : pipelineName(program, statement.name);
  try {
    name = statement.indices.reduce((stem, index) => evaluator.indexedName(stem, index), name);
    const twin = program.funcs.get(name) ?? program.tuples.get(name);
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
    if (!earlier?.meaning) bindArray(program, statement.name, 'a Func', span);
  }
}

/** `f(…) = e` and `f(…) += e`: an update, or the first definition of a Func declared as `Func f;`. */
export function assign(program: Program, scope: Scope, statement: StatementOf<'assign'>): void {
  const { operator, span } = statement;
  // `f(x)[1] = e` assigns to one part of a tuple.
  const written = statement.target;
  const [target, part] =
    written.kind === 'index' && written.object.kind === 'call' ? [written.object, written.index] : [written];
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
  if (program.isInput(name)) {
    refuse(`\`${name}\` is an Input, and cannot be written`, { span, help: `copy it into a Func, and update that` });
  }
  if (program.failedFuncs.has(name) || program.failedFuncs.has(stemOf(name))) giveUp();

  const state = program.states.get(name);
  if (state) {
    assignState(program, scope, state, statement);
    return;
  }
  const known = program.funcs.get(name) ?? program.tuples.get(name);
  if (known) {
    if (target.kind !== 'call')
      refuse(`an update of \`${name}\` needs indices`, {
        span,
        help: `write \`${name}(${known.vars.join(', ')}) = …;\``,
      });
    addUpdate(program, scope, known, target.args, statement, part);
    return;
  }
  if (part) program.array(named);
  program.failedFuncs.add(name);
  if (target.kind !== 'call') {
    if (operator) program.array(named);
    addFunc(program, named, boundaryDefinition(program, scope, name, statement.value));
  } else if (operator) {
    checkVarCount(name, target.args);
    const func = addFunc(program, named, identityDefinition(program, evaluator, target.args, statement));
    addUpdate(program, scope, func, target.args, statement);
  } else {
    addFunc(program, named, pureDefinition(program, scope, name, target.args, statement.value));
  }
  program.failedFuncs.delete(name);
}

/** A list of definitions makes a Func of tuples. */
function addFunc(program: Program, named: Name, definition: Definition | Definition[]): FuncDraft | TupleDraft {
  return Array.isArray(definition) ? addTuple(program, named, definition) : program.addFunc(named, definition);
}

function checkVarCount(name: string, args: readonly Expression[]): void {
  if (args.length <= LIMITS.dimensions) return;
  refuse(`a Func has at most ${LIMITS.dimensions} Vars, but \`${name}\` has ${args.length}`, {
    span: args[LIMITS.dimensions].span,
    help: 'merge two dimensions into one',
  });
}

function pureDefinition(
  program: Program,
  scope: Scope,
  name: string,
  args: readonly Expression[],
  body: Expression,
): Definition | Definition[] {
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
  const written = new Evaluator(program, scope, { name, vars }, true).valueOrParts(body);
  const values = [written].flat().map((value) => program.math.typed(value));
  checkVariables(program, scope, values, vars, (stray) => {
    if (!program.domainOf(stray)) return undefined;
    return {
      message: `the RVar \`${writtenName(stray)}\` is outside any reduction`,
      help: 'put it inside `sum`, `product`, `maximum` or `minimum`, or use it in an update',
    };
  });
  const definitions = values.map((value) => ({ vars, value }));
  return Array.isArray(written) ? definitions : definitions[0];
}

const IDENTITIES: Partial<Record<UpdateOperator, number>> = { '*': 1, '/': 1, '&': -1 };

/** As in Halide, `f(i) += e` on a Func with no definition starts from 0, and `*=` from 1. `&=` starts from all ones. */
function identityDefinition(
  program: Program,
  evaluator: Evaluator,
  args: readonly Expression[],
  { operator, value, span }: StatementOf<'assign'>,
): Definition | Definition[] {
  const { math } = program;
  const names = evaluator
    .indices(args)
    .map((arg) => (arg.kind === 'var' && !program.domainOf(arg.name) ? arg.name : ''));
  const vars = names.map((name, dim) => (name && names.indexOf(name) === dim ? name : `_${dim}`));
  const identity = integer((operator && IDENTITIES[operator]) ?? 0, span);
  const startOf = (term: Value): Definition => ({ vars, value: math.cast(identity, math.typed(term).type, span) });
  const written = evaluator.valueOrParts(value);
  return Array.isArray(written) ? written.map(startOf) : startOf(written);
}
