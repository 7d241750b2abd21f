import type { Span } from '../../support/span.js';

export interface Name {
  readonly name: string;
  readonly span: Span;
}

export type UnaryOperator = '-' | '+' | '!' | '~';

/** C's: a greater number binds tighter. */
export const PRECEDENCE = {
  '||': 1,
  '&&': 2,
  '|': 3,
  '^': 4,
  '&': 5,
  '==': 6,
  '!=': 6,
  '<': 7,
  '<=': 7,
  '>': 7,
  '>=': 7,
  '<<': 8,
  '>>': 8,
  '+': 9,
  '-': 9,
  '*': 10,
  '/': 10,
  '%': 10,
} as const;

export type BinaryOperator = keyof typeof PRECEDENCE;
export type UpdateOperator = '+' | '-' | '*' | '/' | '|' | '&' | '^';
export type Conversion = 'cast' | 'saturating_cast' | 'reinterpret';

export type Expression = { readonly span: Span } & (
  | { readonly kind: 'number'; readonly text: string }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'unary'; readonly operator: UnaryOperator; readonly operand: Expression }
  | {
      readonly kind: 'binary';
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: 'cast'; readonly conversion: Conversion; readonly type: Name; readonly operand: Expression }
  /** `{a, b}`: a tuple, or the box of a boundary condition. */
  | { readonly kind: 'braces'; readonly parts: readonly Expression[] }
  | { readonly kind: 'call'; readonly callee: Expression; readonly args: readonly Expression[] }
  | { readonly kind: 'index'; readonly object: Expression; readonly index: Expression }
  | { readonly kind: 'member'; readonly object: Expression; readonly member: Name }
);

export type ExpressionOf<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

export interface Branch {
  /** An `else` has none. */
  readonly condition?: Expression;
  readonly body: readonly Statement[];
}

export type Statement = { readonly span: Span } & (
  | { readonly kind: 'const'; readonly name: string; readonly value: Expression }
  | { readonly kind: 'expr'; readonly name: string; readonly value: Expression }
  | { readonly kind: 'input'; readonly name: string; readonly type: Name; readonly extents: readonly Expression[] }
  | { readonly kind: 'param'; readonly name: string; readonly type: Name; readonly value?: Expression }
  | { readonly kind: 'type'; readonly name: string; readonly type: Name }
  | {
      readonly kind: 'state';
      readonly name: string;
      readonly type: Name;
      readonly extents: readonly Expression[];
      readonly value: Expression;
    }
  | { readonly kind: 'rdom'; readonly name: string; readonly bounds: readonly Expression[] }
  | { readonly kind: 'def'; readonly name: string; readonly parameters: readonly Name[]; readonly body: Expression }
  /** `Func f;` has no value, and `Func f = repeat_edge(a);` no Vars. */
  | {
      readonly kind: 'func';
      readonly name: string;
      readonly indices: readonly Expression[];
      readonly vars?: readonly Expression[];
      readonly value?: Expression;
    }
  | { readonly kind: 'output'; readonly target: Expression }
  | {
      readonly kind: 'assign';
      readonly target: Expression;
      readonly operator?: UpdateOperator;
      readonly value: Expression;
    }
  /** A `where`, an `until`, or a chain of schedule directives. */
  | { readonly kind: 'invoke'; readonly expression: Expression }
  | {
      readonly kind: 'for';
      readonly name: string;
      readonly start: Expression;
      readonly condition: Expression;
      /** The counter's next value. */
      readonly next: Expression;
      readonly body: readonly Statement[];
    }
  /** `name` counts the trips. */
  | { readonly kind: 'iterate'; readonly name: string; readonly limit: Expression; readonly body: readonly Statement[] }
  | { readonly kind: 'if'; readonly branches: readonly Branch[] }
  | { readonly kind: 'schedule'; readonly target: string; readonly body: readonly Statement[] }
  /** A statement with a syntax error, and the names it seems to declare. */
  | { readonly kind: 'broken'; readonly names: readonly string[] }
);

export type StatementOf<Kind extends Statement['kind']> = Extract<Statement, { kind: Kind }>;

/** Every statement, those in blocks included. */
export function flatten(statements: readonly Statement[]): Statement[] {
  return statements.flatMap((statement) => {
    if (statement.kind === 'if') return [statement, ...flatten(statement.branches.flatMap((branch) => branch.body))];
    if (statement.kind === 'for' || statement.kind === 'iterate' || statement.kind === 'schedule')
      return [statement, ...flatten(statement.body)];
    return statement;
  });
}
