/** The IR as text for people to read. */
import { isFloat } from '../support/scalar-type.js';
import type { Const, Expr, Op, RVar } from './expr.js';
import {
  type ArrayDeclaration,
  type Box,
  type Func,
  type Iteration,
  type Pipeline,
  type Regions,
  updateExprs,
} from './pipeline.js';
import { countUses, visit } from './traverse.js';

interface Printed {
  readonly text: string;
  /** How tightly its outermost operator binds. */
  readonly precedence: number;
}

const INFIX: Partial<Record<Op, readonly [symbol: string, precedence: number]>> = {
  or: ['|', 1],
  xor: ['^', 2],
  and: ['&', 3],
  eq: ['==', 4],
  ne: ['!=', 4],
  lt: ['<', 5],
  le: ['<=', 5],
  shl: ['<<', 6],
  shr: ['>>', 6],
  add: ['+', 7],
  sub: ['-', 7],
  mul: ['*', 8],
  div: ['/', 8],
  mod: ['%', 8],
};
const PREFIX = 9;
const ATOM = 10;
const REDUCTION_NAMES = { add: 'sum', mul: 'product', min: 'minimum', max: 'maximum' } as const;
/** A shared subexpression up to this many characters reads better repeated than named. */
const LONGEST_REPEATED = 32;

/**
 * Prints expressions that may share nodes, in space linear in the number of nodes: `texts[i]` is `roots[i]`, and uses
 * the abbreviations in `definitions`, each of the form `%0 = a + b`.
 */
export function printShared(roots: readonly Expr[]): { definitions: string[]; texts: string[] } {
  const uses = countUses(roots);
  for (const root of roots) uses.set(root, (uses.get(root) ?? 0) + 1);

  const definitions: string[] = [];
  const printed = new Map<Expr, Printed>();
  const lookUp = (expr: Expr): Printed => printed.get(expr) as Printed;
  visit(roots, (expr) => {
    let result = printNode(expr, expr.args.map(lookUp));
    if (uses.get(expr) !== 1 && expr.args.length > 0 && result.text.length > LONGEST_REPEATED) {
      const name = `%${definitions.length}`;
      definitions.push(`${name} = ${result.text}`);
      result = { text: name, precedence: ATOM };
    }
    printed.set(expr, result);
  });
  return { definitions, texts: roots.map((root) => lookUp(root).text) };
}

export function printExpr(expr: Expr): string {
  const { definitions, texts } = printShared([expr]);
  return definitions.length === 0 ? texts[0] : `(let ${definitions.join(', ')} in ${texts[0]})`;
}

function printNode(expr: Expr, args: readonly Printed[]): Printed {
  const texts = args.map((arg) => arg.text);
  const applied = (name: string, operands = texts) => ({ text: `${name}(${operands.join(', ')})`, precedence: ATOM });
  const operand = (i: number, least: number) => (args[i].precedence < least ? `(${texts[i]})` : texts[i]);
  switch (expr.kind) {
    case 'const': {
      const text = printConstant(expr);
      return { text, precedence: text.startsWith('-') ? PREFIX : ATOM };
    }
    case 'var':
    case 'param':
      return { text: expr.name, precedence: ATOM };
    case 'call':
      return applied(expr.name);
    case 'boundary':
      return applied(expr.mode, [texts[0], String(expr.extent)]);
    case 'reduce':
      return applied(REDUCTION_NAMES[expr.op], [texts[0] + printDomain(expr.vars, texts.slice(1))]);
    case 'op': {
      const infix = INFIX[expr.op];
      if (infix) {
        const [symbol, precedence] = infix;
        return { text: `${operand(0, precedence)} ${symbol} ${operand(1, precedence + 1)}`, precedence };
      }
      if (expr.op === 'neg') return { text: `-${operand(0, ATOM)}`, precedence: PREFIX };
      if (expr.op === 'not') return { text: (expr.type === 'bool' ? '!' : '~') + operand(0, ATOM), precedence: PREFIX };
      if (expr.op === 'reinterpret') return applied(`reinterpret<${expr.type}>`);
      return applied(expr.op === 'cast' ? expr.type : expr.op);
    }
  }
}

function printConstant({ type, value }: Const): string {
  if (type === 'bool') return String(value !== 0);
  if (type === 'i32') return String(value);
  if (!isFloat(type) || !Number.isFinite(value)) return `${type}(${value})`;
  let shortest = value;
  for (let digits = 9; type === 'f32' && digits > 0; digits--) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) shortest = candidate;
  }
  const text = (Object.is(value, -0) ? '-0' : String(shortest)).replace(/^-?\d+$/, '$&.0');
  return type === 'f32' ? `${text}f` : `${type}(${text})`;
}

export const printLoop = ({ name, min, extent, isDynamic }: RVar): string =>
  isDynamic ? `${name} from 0` : `${name} in [${min}, ${min + extent - 1}]`;

function printDomain(vars: readonly RVar[], conditions: readonly string[]): string {
  const clause = (keyword: string, parts: readonly string[]) => (parts.length ? ` ${keyword} ${parts.join(', ')}` : '');
  return clause('for', vars.map(printLoop)) + clause('where', conditions);
}

export const printBox = (box: Box): string => box.map(({ min, max }) => `[${min}, ${max}]`).join(' x ');

export function printPipeline(pipeline: Pipeline, regions?: Regions): string {
  const declare = (keyword: string) => (array: ArrayDeclaration) =>
    `${keyword}<${array.type}> ${array.name}(${array.extents.join(', ')});`;
  const initializer = (value?: number) => (value === undefined ? '' : ` = ${value}`);
  return [
    ...pipeline.inputs.map(declare('Input')),
    ...pipeline.params.map((param) => `Param<${param.type}> ${param.name}${initializer(param.default)};`),
    ...pipeline.funcs.flatMap((func) => printFunc(func, regions?.get(func.name))),
    ...(pipeline.iterations ?? []).flatMap(printIteration),
    ...pipeline.outputs.map(declare('Output')),
  ].join('\n');
}

function printIteration({ counter, limit, states, until, parent }: Iteration): string[] {
  return [
    `iterate (${counter}, ${limit})${parent ? ` in ${parent}` : ''}${until ? ` until ${until}()` : ''}`,
    ...states.map(({ current, initial, next, final }) => `  ${current} is ${initial}, then ${next}; at last ${final}`),
  ];
}

function printFunc(func: Func, region: Box | undefined): string[] {
  const statement = (roots: readonly Expr[], line: (texts: string[]) => string): string[] => {
    const { definitions, texts } = printShared(roots);
    return [line(texts), ...definitions.map((definition) => `  with ${definition}`)];
  };
  const over = region?.length ? ` // over ${printBox(region)}` : '';
  const rank = func.vars.length;
  const head = `Func<${func.type}> ${func.name}(${func.vars.join(', ')})`;
  return [
    ...statement([func.value], ([value]) => `${head} = ${value};${over}`),
    ...func.updates.flatMap((update) =>
      statement(updateExprs(update), (texts) => {
        const domain = printDomain(update.domain.vars, texts.slice(rank + 1));
        return `${func.name}(${texts.slice(0, rank).join(', ')}) = ${texts[rank]}${domain};`;
      }),
    ),
  ];
}
