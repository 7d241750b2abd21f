/** `repeat_edge` and its like: Funcs that extend an array past the edges of a box. */
import { listNames } from '../../ir/directives.js';
import { type Expr, variable } from '../../ir/expr.js';
import { refuse } from '../../support/diagnostic.js';
import { limitsOf } from '../../support/scalar-type.js';
import { didYouMean } from '../../support/suggest.js';
import { plural } from '../problems.js';
import type { Expression } from '../syntax/tree.js';
import { integer } from '../values/literal.js';
import { Evaluator } from './expressions.js';
import type { Program } from './program.js';
import { AXES, BOUNDARIES, type Boundary, type Definition, type Readable, rankOf, type Scope } from './scope.js';
import { checkVariables } from './variables.js';

/** One definition, or one for each part of a Func of tuples. */
export function boundaryDefinition(
  program: Program,
  scope: Scope,
  name: string,
  node: Expression,
): Definition | Definition[] {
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
  const operands = mode ? 1 : 2;
  const usage = (array: string, box = ''): string => `write \`${kind}(${array}${mode ? '' : ', 0'}${box})\``;
  if (node.args.length < operands || node.args.length > operands + 1) {
    const takes = mode ? 'an array, and may take its box' : 'an array and a value, and may take a box';
    refuse(`\`${kind}\` takes ${takes}`, { span, help: `${usage('in')}, or ${usage('g', EXAMPLE_BOX)}` });
  }

  const evaluator = new Evaluator(program, scope);
  const named = evaluator.arrayName(node.args[0]);
  const parts = program.tuples.get(named.name)?.parts;
  const arrays = (parts ?? [named.name]).map((part) => program.array({ ...named, name: part }));
  const [array] = arrays;
  const box =
    (node.args.length > operands && boxOf(evaluator, array, node.args[operands])) ||
    ('extents' in array && array.extents.map((extent) => ({ min: 0, extent }))) ||
    refuse(`\`${named.name}\` is a Func, and has no edge`, {
      span: named.span,
      help: `give it a box, with a minimum and an extent for each dimension: ${usage(named.name, EXAMPLE_BOX)}`,
    });

  const exteriors = mode ? [] : evaluator.parts(node.args[1], parts?.length);
  const definitions = arrays.map((part, at) => {
    const exterior = exteriors[at] && program.math.cast(exteriors[at], part.type, node.args[1].span);
    if (exterior) checkVariables(program, scope, [exterior], [], () => undefined);
    return extended(program, part, { mode, box, of: part.name }, exterior, node);
  });
  return parts ? definitions : definitions[0];
}

const EXAMPLE_BOX = ', {{0, W}, {0, H}}';

function boxOf(evaluator: Evaluator, array: Readable, node: Expression): Boundary['box'] {
  const sides = node.kind === 'braces' ? node.parts : [];
  const pairs = sides.flatMap((side) => (side.kind === 'braces' && side.parts.length === 2 ? side : []));
  if (pairs.length === 0 || pairs.length !== sides.length || pairs.length > rankOf(array)) {
    refuse(`this box needs a minimum and an extent for each of up to ${plural(rankOf(array), 'dimension')}`, {
      span: node.span,
      help: `write \`{${AXES.slice(0, rankOf(array))
        .map(() => '{0, 512}')
        .join(', ')}}\` with your own extents`,
    });
  }
  return pairs.map(({ parts, span }) => {
    const [min, extent] = parts.map((part) => evaluator.integer(part, 'the side of a box'));
    // Mirroring doubles the extent.
    if (extent < 1 || 2 * (Math.abs(min) + extent) > limitsOf('i32').max)
      refuse(`a box cannot start at ${min} and have the extent ${extent}`, {
        span,
        help: 'an extent is from 1 to 2^30',
      });
    return { min, extent };
  });
}

function extended(
  program: Program,
  array: Readable,
  boundary: Boundary,
  exterior: Expr | undefined,
  { span }: Expression,
): Definition {
  const { math, nodes } = program;
  const { mode = 'repeat_edge', box } = boundary;
  const vars = AXES.slice(0, rankOf(array));
  const coordinates = vars.map((axis) => nodes.intern(variable(axis, span)));
  const indices = coordinates.map((x, dim) => (box[dim] ? program.confineTo(x, mode, box[dim]) : x));
  const read = program.read(array, indices, span);
  if (!exterior || box.length === 0) return { vars, value: read, boundary };

  const inside = box
    .flatMap(({ min, extent }, dim) => [
      math.compare('le', integer(min, span), coordinates[dim], span),
      math.compare('lt', coordinates[dim], integer(min + extent, span), span),
    ])
    .reduce((a, b) => nodes.operation('and', 'bool', [a, b], span));
  return { vars, value: nodes.operation('select', array.type, [inside, read, exterior], span), boundary };
}
