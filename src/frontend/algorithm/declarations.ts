/** The declarations other than Funcs. Each gives what its name will mean. */
import { guardOrder } from '../../ir/guard-order.js';
import { visit } from '../../ir/traverse.js';
import { refuse } from '../../support/diagnostic.js';
import { isFloat, limitsOf } from '../../support/scalar-type.js';
import { exceeded, LIMITS } from '../limits.js';
import { plural } from '../problems.js';
import type { Expression, StatementOf } from '../syntax/tree.js';
import { commonType } from '../values/arithmetic.js';
import { integer } from '../values/literal.js';
import { resolveType } from '../values/types.js';
import { Evaluator } from './expressions.js';
import { domainsIn } from './inline-reduction.js';
import { namesIn } from './linear-extents.js';
import { checkExtents, checkInputRank, checkRank, type Program } from './program.js';
import { AXES, type Domain, type Meaning, type Scope } from './scope.js';
import { SETS_ONE_CONST, textOf } from './shapes.js';

export function declareConst(program: Program, scope: Scope, statement: StatementOf<'const'>): Meaning {
  const given = scope === program.globals ? program.shapes.givenValue(statement) : undefined;
  const declared = new Evaluator(program, scope).integer(statement.value, 'a const');
  return integer(given ?? declared, statement.span);
}

export function declareInput(program: Program, scope: Scope, statement: StatementOf<'input'>): Meaning {
  const { name, span } = statement;
  const { shapes, globals } = program;
  const undeclared = statement.extents.flatMap(namesIn).filter((extent) => !scope.find(extent.name));
  for (const extent of undeclared) globals.bind(extent.name, { what: 'a const', span: extent.span });
  checkInputRank(statement, statement.extents.length);
  shapes.checkShape(statement, statement.extents.map(textOf));

  const known = (other: string): number | undefined => {
    const meaning = scope.find(other)?.meaning;
    return meaning?.kind === 'integer' ? meaning.value : undefined;
  };
  const missing = undeclared.filter((extent) => {
    const value = known(extent.name) ?? shapes.givenValue(extent, { input: statement, known });
    if (value !== undefined)
      globals.bind(extent.name, { what: 'a const', span: extent.span, meaning: integer(value, extent.span) });
    return value === undefined;
  });
  if (missing.length > 0) {
    const [first] = missing;
    const defines = [...new Set(missing.map((extent) => `-D ${extent.name}=…`))].join(' ');
    const consts = scope.names().filter((other) => known(other) !== undefined);
    const binding = shapes.shapeOf(name) ? `${SETS_ONE_CONST}:` : `bind a file with \`-i ${name}=file\`,`;
    const help =
      program.explainUnknown(first, consts) ??
      `${binding} give \`${defines}\`, or declare \`const ${first.name} = 512;\``;
    refuse(`the extent \`${first.name}\` of \`${name}\` has no value`, { span: first.span, help });
  }
  const evaluator = new Evaluator(program, scope);
  const extents = statement.extents.map((extent) => evaluator.integer(extent, 'an extent'));
  shapes.checkShape(statement, extents);
  program.addInput({ name, type: resolveType(statement.type), extents, span });
  return { kind: 'array', name };
}

export function declareParam(program: Program, scope: Scope, statement: StatementOf<'param'>): Meaning {
  const { name, span } = statement;
  const type = resolveType(statement.type);
  let initial: number | undefined;
  if (statement.value) {
    const value = new Evaluator(program, scope).constant(statement.value, 'the default of a Param');
    if (isFloat(commonType([value])) && !isFloat(type)) {
      refuse(`\`${name}\` is ${type}, but its default is a float`, {
        span: statement.value.span,
        help: 'give an integer, or declare `Param<f32>`',
      });
    }
    const converted = program.math.coerce(value, type);
    if (converted.kind === 'const') initial = converted.value;
  }
  program.params.push({ name, type, span, ...(initial === undefined ? {} : { default: initial }) });
  return program.nodes.intern({ kind: 'param', name, type, args: [], span });
}

export function declareRDom(program: Program, scope: Scope, { name, bounds, span }: StatementOf<'rdom'>): Meaning {
  const evaluator = new Evaluator(program, scope);
  const [first] = bounds;
  const over = bounds.length === 1 && first.kind === 'name' && program.isInput(first.name) && program.array(first);
  const numbers =
    over && 'extents' in over
      ? over.extents.flatMap((extent) => [0, extent])
      : bounds.map((bound) => evaluator.integer(bound, 'the bound of an RDom'));
  if (numbers.length === 0 || numbers.length % 2 === 1 || numbers.length > 2 * LIMITS.dimensions) {
    const given = plural(numbers.length, 'number');
    refuse(`an RDom takes 1 to ${LIMITS.dimensions} pairs of a minimum and an extent, but this has ${given}`, {
      span,
      help: `write \`RDom ${name}(0, W);\` or \`RDom ${name}(0, W, 0, H);\``,
    });
  }
  const limits = limitsOf('i32');
  const vars = AXES.slice(0, numbers.length / 2).map((axis, dim) => {
    const [min, extent] = numbers.slice(2 * dim);
    if (extent < 0 || extent > limits.max || min < limits.min || min + extent > limits.max) {
      refuse(`\`${name}.${axis}\` cannot start at ${min} and have the extent ${extent}`, {
        span: (bounds[2 * dim + 1] ?? first).span,
        help: 'an extent is a count, 0 or more, and an RVar must fit in i32',
      });
    }
    return program.freshRVar({ name: `${name}.${axis}`, min, extent });
  });
  const domain = { name, vars, where: [] };
  program.addDomain(domain);
  return { kind: 'domain', domain };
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
  const foreign = domainsIn(program, [condition]).find((other) => other !== domain);
  if (foreign) {
    refuse(`a condition on \`${domain.name}\` cannot use the RDom \`${foreign.name}\``, {
      span,
      help: 'use one RDom of more dimensions',
    });
  }
  domain.where.push(condition);
  // Each new condition walks them all, which counts against the limit on expansion.
  visit(domain.where, (expr) => program.nodes.spend(expr.span));
  if (guardOrder(domain.where).length > LIMITS.conditions) throw exceeded('conditions', span);
}

export function declareMacro(scope: Scope, { name, parameters, body }: StatementOf<'def'>): Meaning {
  const seen = new Set<string>();
  for (const { name: parameter, span } of parameters) {
    if (seen.has(parameter))
      refuse(`\`${name}\` has two parameters named \`${parameter}\``, { span, help: 'rename one' });
    seen.add(parameter);
  }
  return { kind: 'macro', name, macro: { parameters, body, scope } };
}

export function declareOutput(program: Program, scope: Scope, target: Expression): void {
  const { span } = target;
  if (target.kind !== 'call') {
    refuse('an Output needs its extents', { span, help: 'write `Output f(W, H);`, or `Output s();` for a scalar' });
  }
  const evaluator = new Evaluator(program, scope);
  const func = program.array(evaluator.arrayName(target.callee));
  const { name, type } = func;
  if (!('vars' in func) || name.includes('[')) {
    refuse(`an Output is a Func with a plain name, but \`${name}\` is ${'vars' in func ? 'indexed' : 'an Input'}`, {
      span,
      help: `wrap it: \`Func out(x, y) = ${name}(x, y);\``,
    });
  }
  const earlier = program.outputs.get(name);
  if (earlier) {
    refuse(`\`${name}\` is already an Output`, {
      span,
      notes: [{ message: 'first here', span: earlier.span }],
      help: 'remove one',
    });
  }
  checkRank(func, target.args.length, span);
  const output = { name, type, extents: target.args.map((extent) => evaluator.integer(extent, 'an extent')), span };
  checkExtents(output);
  program.outputs.set(name, output);
}
