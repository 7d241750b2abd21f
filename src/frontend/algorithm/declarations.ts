import { refuse } from '../../support/diagnostic.js';
import { isFloat } from '../../support/scalar-type.js';
import type { Expression, ExpressionOf, StatementOf } from '../syntax/tree.js';
import { commonType } from '../values/arithmetic.js';
import { integer } from '../values/literal.js';
import { Evaluator } from './expressions.js';
import { namesIn } from './linear-extents.js';
import { checkExtents, checkInputRank, checkRank, type Program } from './program.js';
import type { Meaning, Readable, Scope } from './scope.js';
import { SETS_ONE_CONST, textOf } from './shapes.js';

export function declareConst(program: Program, scope: Scope, statement: StatementOf<'const'>): Meaning {
  const given = scope === program.globals ? program.shapes.givenValue(statement) : undefined;
  const declared = new Evaluator(program, scope).integer(statement.value, 'a const');
  return integer(given ?? declared, statement.span);
}

export function declareExpr(program: Program, scope: Scope, { value }: StatementOf<'expr'>): Meaning {
  const written = new Evaluator(program, scope).valueOrParts(value);
  return Array.isArray(written) ? { kind: 'tuple', parts: written, span: value.span } : written;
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
  program.addInput({ name, type: program.types.resolve(statement.type, scope), extents, span });
  return { kind: 'array', name };
}

export function declareParam(program: Program, scope: Scope, statement: StatementOf<'param'>): Meaning {
  const { name, span } = statement;
  const type = program.types.resolve(statement.type, scope);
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
  const named = evaluator.arrayName(target.callee);
  const parts = program.tuples.get(named.name)?.parts ?? [named.name];
  for (const name of parts) addOutput(program, evaluator, program.array({ ...named, name }), target);
}

function addOutput(
  program: Program,
  evaluator: Evaluator,
  array: Readable,
  { args, span }: ExpressionOf<'call'>,
): void {
  const { name, type } = array;
  const isInput = program.inputs.has(name);
  if (isInput || name.includes('[')) {
    refuse(`an Output is a Func with a plain name, but \`${name}\` is ${isInput ? 'an Input' : 'indexed'}`, {
      span,
      help: `wrap it: \`Func out(x, y) = ${name}(x, y);\``,
    });
  }
  if (program.block) {
    refuse('an Output cannot be declared in an `iterate` block', {
      span,
      help: 'make a State the Output, after the block',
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
  checkRank(array, args.length, span);
  const output = { name, type, extents: args.map((extent) => evaluator.integer(extent, 'an extent')), span };
  checkExtents(output);
  program.outputs.set(name, output);
}
