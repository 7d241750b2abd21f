/** `repeat_edge` and its like: Funcs that extend an Input past its edges. */
import { listNames } from '../../ir/directives.js';
import { variable } from '../../ir/expr.js';
import { refuse } from '../../support/diagnostic.js';
import { didYouMean } from '../../support/suggest.js';
import type { Expression } from '../syntax/tree.js';
import { integer } from '../values/literal.js';
import { Evaluator } from './expressions.js';
import type { Program } from './program.js';
import { AXES, BOUNDARIES, type Definition, type Scope } from './scope.js';
import { checkVariables } from './variables.js';

export function boundaryDefinition(program: Program, scope: Scope, name: string, node: Expression): Definition {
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
