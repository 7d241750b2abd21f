/** An extent such as `2 * N + 1` as a linear function of one const, so that an array's size can give that const. */
import { LIMITS } from '../limits.js';
import type { BinaryOperator, Expression, ExpressionOf } from '../syntax/tree.js';
import { INTEGER_ARITHMETIC, readNumber } from '../values/literal.js';

export type ValueOf = (name: string) => number | undefined;

/** `slope * unknown + offset`. */
export interface Linear {
  readonly slope: number;
  readonly offset: number;
}

/** These keep an extent linear only where neither operand holds the unknown. */
const ON_KNOWN_VALUES: Partial<Record<BinaryOperator, (a: number, b: number) => number>> = {
  '/': INTEGER_ARITHMETIC.div,
  '%': INTEGER_ARITHMETIC.mod,
  '<<': INTEGER_ARITHMETIC.shl,
  '>>': INTEGER_ARITHMETIC.shr,
};

/** The first use of each name that is an operand of the extent, or all of it. */
export function namesIn(extent: Expression): ExpressionOf<'name'>[] {
  const names = new Map<string, ExpressionOf<'name'>>();
  const pending = [extent];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.kind === 'binary') pending.push(node.right, node.left);
    else if (node.kind === 'unary') pending.push(node.operand);
    else if (node.kind === 'name' && !names.has(node.name)) names.set(node.name, node);
  }
  return [...names.values()].filter(({ name }) => name !== 'true' && name !== 'false');
}

/** Nothing if the extent is not linear in `unknown`, or needs a name that has no value. */
export function linearIn(unknown: string, extent: Expression, known: ValueOf): Linear | undefined {
  const walk = (node: Expression, depth: number): Linear | undefined => {
    if (depth > LIMITS.expressionDepth) return undefined;
    switch (node.kind) {
      case 'name':
        return node.name === unknown ? { slope: 1, offset: 0 } : constant(known(node.name));
      case 'number': {
        const { literal } = readNumber(node.text, node.span);
        return literal.kind === 'integer' ? constant(literal.value) : undefined;
      }
      case 'unary': {
        const operand = walk(node.operand, depth + 1);
        const isSign = node.operator === '+' || node.operator === '-';
        return operand && isSign ? combine(node.operator, { slope: 0, offset: 0 }, operand) : undefined;
      }
      case 'binary': {
        const [left, right] = [walk(node.left, depth + 1), walk(node.right, depth + 1)];
        return left && right && combine(node.operator, left, right);
      }
      default:
        return undefined;
    }
  };
  const linear = walk(extent, 0);
  return linear?.slope ? linear : undefined;
}

const constant = (value: number | undefined): Linear | undefined =>
  value === undefined ? undefined : { slope: 0, offset: value };

function combine(operator: BinaryOperator, a: Linear, b: Linear): Linear | undefined {
  if (operator === '+') return { slope: a.slope + b.slope, offset: a.offset + b.offset };
  if (operator === '-') return { slope: a.slope - b.slope, offset: a.offset - b.offset };
  if (operator === '*' && (a.slope === 0 || b.slope === 0))
    return { slope: a.slope * b.offset + b.slope * a.offset, offset: a.offset * b.offset };
  return a.slope === 0 && b.slope === 0 ? constant(ON_KNOWN_VALUES[operator]?.(a.offset, b.offset)) : undefined;
}
