/** What a program asks of its Params, so that the indices that they make stay within their arrays. */

export const PARAM_OPERATIONS = {
  add: (a: number, b: number) => a + b,
  mul: (a: number, b: number) => a * b,
  div: (a: number, b: number) => Math.floor(a / b),
  min: Math.min,
  max: Math.max,
};

/** A number, a Param's name, or an operation. Its arithmetic does not wrap. */
export type ParamFormula = number | string | readonly [keyof typeof PARAM_OPERATIONS, ParamFormula, ParamFormula];

/** An index of `array` runs from `lowest` to `highest`, and those must lie from `min` to `max`. */
export interface ParamBound {
  readonly array: string;
  /** From 0. */
  readonly dimension: number;
  readonly lowest: ParamFormula;
  readonly highest: ParamFormula;
  readonly min: number;
  readonly max: number;
  /** Of the loops around the read. If any is under 1, nothing is read and the bound asks nothing. */
  readonly trips?: readonly ParamFormula[];
}

export function valueOfFormula(formula: ParamFormula, params: ReadonlyMap<string, number>): number {
  if (typeof formula === 'number') return formula;
  if (typeof formula === 'string') return params.get(formula) ?? NaN;
  const [op, a, b] = formula;
  return PARAM_OPERATIONS[op](valueOfFormula(a, params), valueOfFormula(b, params));
}

/** Its numbers and names. */
export const leavesOf = (formula: ParamFormula): (number | string)[] =>
  typeof formula === 'object' ? [...leavesOf(formula[1]), ...leavesOf(formula[2])] : [formula];

/** A sum or product beyond 32 bits that is then compared or divided. The index would use it wrapped, and the formula does not. */
export function overflowIn(formula: ParamFormula, params: ReadonlyMap<string, number>): ParamFormula | undefined {
  if (typeof formula !== 'object') return undefined;
  const [op, a, b] = formula;
  const overflows = (operand: ParamFormula): boolean => {
    const value = valueOfFormula(operand, params);
    return typeof operand === 'object' && value !== (value | 0);
  };
  const own = op === 'add' || op === 'mul' ? undefined : [a, b].find(overflows);
  return overflowIn(a, params) ?? overflowIn(b, params) ?? own;
}
