/** States, and the `iterate` blocks that change them. */
import { MAX_TRIPS } from '../../ir/domain.js';
import { call, type Expr, variable } from '../../ir/expr.js';
import type { State } from '../../ir/pipeline.js';
import { refuse } from '../../support/diagnostic.js';
import { bitsOf, isFloat } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import { exceeded, LIMITS } from '../limits.js';
import { plural } from '../problems.js';
import { type Expression, flatten, type StatementOf } from '../syntax/tree.js';
import { Evaluator } from './expressions.js';
import { bindArray, pipelineName, restoreNames, visibleBinding } from './local-names.js';
import { checkExtents, type Program } from './program.js';
import { AXES, type Block, type Readable, rankOf, refuseDuplicate, Scope, type StateDraft } from './scope.js';
import { checkVariables } from './variables.js';

const CONDITION = 'the condition of a loop';

export function declareState(program: Program, scope: Scope, statement: StatementOf<'state'>): void {
  const { span } = statement;
  const earlier = visibleBinding(program, scope, statement.name);
  if (earlier?.meaning) refuseDuplicate(statement, earlier);
  const name = pipelineName(program, statement.name);
  try {
    if (statement.extents.length > LIMITS.dimensions)
      refuse(`a State has at most ${LIMITS.dimensions} dimensions`, { span, help: 'merge two dimensions into one' });
    const evaluator = new Evaluator(program, scope);
    const extents = statement.extents.map((extent) => evaluator.integer(extent, 'an extent'));
    const type = program.types.resolve(statement.type, scope);
    const state: StateDraft = { name, type, extents, span, source: '', block: program.block, pieces: [] };
    checkExtents(state);
    state.source = funcFor(program, scope, state, statement.value, 'initial');
    program.states.set(name, state);
  } catch (error) {
    program.failedFuncs.add(name);
    throw error;
  } finally {
    bindArray(program, statement.name, 'a State', span);
  }
}

/** `s = f;` */
export function assignState(program: Program, scope: Scope, state: StateDraft, statement: StatementOf<'assign'>): void {
  const { target, operator, span } = statement;
  const { name } = state;
  const isScalar = target.kind === 'call' && target.args.length === 0;
  if (operator || (target.kind === 'call' && !isScalar)) {
    refuse(`\`${name}\` is a State, which is assigned whole`, {
      span,
      help: `copy it into a Func, as in \`Func next(x) = ${name}(x);\`, update that, and write \`${name} = next;\``,
    });
  }
  const slot =
    program.block?.carried.get(state) ??
    refuse(`\`${name}\` can be assigned only in an \`iterate\` block that comes after its declaration`, {
      span,
      help: 'put this in `iterate (step, limit) { }`, or define a new Func',
    });
  if (slot.next) {
    refuse(`\`${name}\` is assigned twice in one trip`, {
      span,
      notes: [{ message: 'first here', span: slot.next.span }],
      help: 'remove one: all assignments take effect together, at the end of the trip',
    });
  }
  slot.next = { name: funcFor(program, scope, state, statement.value, 'next'), span };
}

/** `until (condition);` */
export function setCondition(program: Program, scope: Scope, args: readonly Expression[], span: Span): void {
  const { block } = program;
  if (!block || args.length !== 1) {
    refuse(block ? '`until` takes one condition' : '`until` belongs in an `iterate` block', {
      span,
      help: 'write `iterate (step, limit) { … until (condition); }`',
    });
  }
  if (block.until) {
    refuse('this block already has an `until`', {
      span,
      notes: [{ message: 'it is here', span: block.until.span }],
      help: 'join the conditions with `||`',
    });
  }
  const value = program.math.condition(
    new Evaluator(program, scope, { name: 'until', vars: [] }, true).value(args[0]),
    span,
  );
  checkSingleValue(program, scope, value, 'the condition of `until`');
  const hidden = visibleBinding(program, scope, 'until');
  const name = pipelineName(program, 'until');
  block.until = program.addFunc(
    { name: program.funcs.has(name) ? program.freshName(`${name}.test`) : name, span },
    { vars: [], value },
  );
  if (!hidden || hidden.what === CONDITION) bindArray(program, 'until', CONDITION, span);
}

/** `runBody` runs the block's statements once. */
export function iterate(
  program: Program,
  outer: Scope,
  statement: StatementOf<'iterate'>,
  runBody: (scope: Scope) => void,
): void {
  const { name, span } = statement;
  if (program.iterations.length >= LIMITS.iterations) throw exceeded('iterations', span);
  const limit = limitOf(program, outer, statement.limit);
  const counter = `${name}#${program.iterations.length + 1}`;
  const block: Block = { counter, outer: program.block, span, isOpen: true, carried: new Map(), names: new Map() };
  for (const state of assignedIn(program, outer, statement)) {
    const initial = program.funcs.has(state.source) ? state.source : copyOf(program, state, 'initial', span);
    state.source = program.freshName(`${state.name}.current`);
    block.carried.set(state, { initial, current: state.source });
    warnOfOldBoundaries(program, state, statement);
  }
  // Its place is kept, since loops are listed as they begin.
  const position = program.iterations.push({ counter, limit, states: [], span }) - 1;

  const scope = new Scope(outer);
  const range = { min: 0, max: Math.max(0, (typeof limit === 'number' ? limit : MAX_TRIPS) - 1) };
  const meaning = program.nodes.intern({ kind: 'param', name: counter, type: 'i32', args: [], range, span });
  scope.bind(name, { what: 'the counter of a loop', meaning, span });
  program.block = block;
  runBody(new Scope(scope));
  if (block.carried.size === 0 && !program.problems.hasErrors) {
    program.problems.warn('this block assigns to no State, so it has no effect', {
      span,
      help: 'declare `State<f32> s(N) = first;` before it, and write `s = next;` in it',
    });
  }

  const states = [...block.carried].map(([state, { initial, current, next }]): State => {
    const { name: written, type, extents, span: declared } = state;
    const last = next?.name ?? copyOf(program, state, 'next', span);
    state.source = program.freshName(`${written}.final`);
    return { name: written, type, extents, span: declared, initial, next: last, current, final: state.source };
  });
  program.iterations[position] = {
    counter,
    limit,
    states,
    until: block.until?.name,
    parent: block.outer?.counter,
    span,
  };
  block.isOpen = false;
  program.block = block.outer;
  restoreNames(program, block);
}

/** A Func that holds what a State does now. An Output has the State's own name. */
export function copyOf(program: Program, state: StateDraft, role: string | undefined, span: Span): string {
  return addPiece(program, state, role, span, (at) => program.nodes.intern(call(state.source, state.type, at, span)));
}

function limitOf(program: Program, scope: Scope, node: Expression): number | string {
  const evaluator = new Evaluator(program, scope);
  const value = evaluator.value(node);
  if (value.kind === 'param' && !value.range && !isFloat(value.type) && bitsOf(value.type) > 1) return value.name;
  const isNumber = value.kind === 'integer' || (value.kind === 'const' && !isFloat(value.type));
  if (isNumber && value.value >= 0 && value.value <= MAX_TRIPS) return value.value;
  return refuse(`the limit of \`iterate\` is a const from 0 to ${MAX_TRIPS}, or an integer Param`, {
    span: node.span,
    help: 'give it the most trips that you would wait for, and end the loop sooner with `until (condition);`',
  });
}

/** The States of the scope that a block, or one inside it, may assign to. */
function assignedIn(program: Program, scope: Scope, { body }: StatementOf<'iterate'>): Set<StateDraft> {
  const states = flatten(body).flatMap((statement) => {
    const target = statement.kind === 'assign' ? statement.target : undefined;
    const head = target?.kind === 'call' ? target.callee : target;
    const meaning = head?.kind === 'name' ? visibleBinding(program, scope, head.name)?.meaning : undefined;
    return (meaning?.kind === 'array' && program.states.get(meaning.name)) || [];
  });
  return new Set(states);
}

/** A boundary Func looks like a view of its State, but is a Func like any other. */
function warnOfOldBoundaries(program: Program, state: StateDraft, loop: StatementOf<'iterate'>): void {
  for (const { name, boundary, span, readAt, block } of program.funcs.values()) {
    if (boundary?.of !== state.name || readAt || block !== program.block) continue;
    program.problems.warn(
      `\`${name}\` keeps the value that \`${state.name}\` has here, and does not follow it from trip to trip`,
      {
        span,
        notes: [{ message: `this loop changes \`${state.name}\``, span: loop.span }],
        help: `to read each trip's value, define \`${name}\` inside the block`,
      },
    );
  }
}

/** The Func that gives a State a value: the one that `node` names if that will do, else a new one. */
function funcFor(program: Program, scope: Scope, state: StateDraft, node: Expression, role: string): string {
  const { span } = node;
  const evaluator = new Evaluator(program, scope, { name: state.name, vars: [] }, true);
  const array: Readable | undefined = evaluator.namesArray(node)
    ? program.array(evaluator.arrayName(node), state.extents.length)
    : undefined;
  if (!array) {
    const value = program.math.cast(evaluator.value(node), state.type, span);
    checkSingleValue(program, scope, value, `this value of \`${state.name}\``);
    return addPiece(program, state, role, span, () => value);
  }
  if (rankOf(array) !== state.extents.length) {
    refuse(
      `\`${state.name}\` has ${plural(state.extents.length, 'dimension')}, but \`${array.name}\` has ${rankOf(array)}`,
      {
        span,
        notes: [{ message: 'it is declared here', span: array.span }],
        help: 'give it a Func with a Var for each of its dimensions',
      },
    );
  }
  if (!('vars' in array) || array.type !== state.type || array.boundary)
    return addPiece(program, state, role, span, (at) =>
      program.math.cast(program.read(array, at, span), state.type, span),
    );
  array.readAt ??= span;
  return array.name;
}

function addPiece(
  program: Program,
  state: StateDraft,
  role: string | undefined,
  span: Span,
  valueAt: (coordinates: Expr[]) => Expr,
): string {
  const vars = AXES.slice(0, state.extents.length);
  const value = valueAt(vars.map((name) => program.nodes.intern(variable(name, span))));
  const name = role ? program.freshName(`${state.name}.${role}`) : state.name;
  state.pieces.push(name);
  return program.addFunc({ name, span }, { vars, value }).name;
}

function checkSingleValue(program: Program, scope: Scope, value: Expr, what: string): void {
  checkVariables(program, scope, [value], [], (stray) =>
    program.domainOf(stray)
      ? { message: `${what} uses an RVar outside any reduction`, help: 'put it inside `sum`, `maximum` or `minimum`' }
      : undefined,
  );
}
