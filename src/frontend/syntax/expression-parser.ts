/** The grammar of expressions. Only brackets recurse, so a long chain of operators costs no stack. */
import { EmbeddedActionsParser, type IToken, type TokenType } from 'chevrotain';
import type { Span } from '../../support/span.js';
import { exceeded, LIMITS } from '../limits.js';
import { MESSAGES } from './errors.js';
import { Source } from './source.js';
import { Infix, Prefix, T, VOCABULARY } from './tokens.js';
import {
  type BinaryOperator,
  type Conversion,
  type Expression,
  type Name,
  PRECEDENCE,
  type UnaryOperator,
} from './tree.js';

/** An operand, and the token it begins with. */
interface Operand {
  readonly expression: Expression;
  readonly first: IToken;
}

export class ExpressionParser extends EmbeddedActionsParser {
  protected source = new Source('', '');
  protected depth = 0;

  constructor() {
    super(VOCABULARY, { maxLookahead: 1, skipValidations: true, errorMessageProvider: MESSAGES });
  }

  protected readonly expression = this.RULE('expression', (): Expression => {
    this.deepen();
    const pending: { left: Operand; operator: BinaryOperator }[] = [];
    let right = this.SUBRULE(this.operand);
    const reduceDownTo = (precedence: number): void => {
      for (let top = pending.at(-1); top && PRECEDENCE[top.operator] >= precedence; top = pending.at(-1)) {
        const { left, operator } = top;
        const span = this.spanFrom(left.first);
        pending.pop();
        right = {
          first: left.first,
          expression: { kind: 'binary', operator, left: left.expression, right: right.expression, span },
        };
      }
    };
    this.MANY(() => {
      const operator = this.LA(1).image as BinaryOperator;
      reduceDownTo(PRECEDENCE[operator]);
      this.CONSUME(Infix);
      pending.push({ left: right, operator });
      right = this.SUBRULE1(this.operand);
    });
    this.ACTION(() => reduceDownTo(0));
    this.depth--;
    return right.expression;
  });

  private readonly operand = this.RULE('operand', (): Operand => {
    const first = this.LA(1);
    const prefixes: IToken[] = [];
    this.MANY(() => prefixes.push(this.CONSUME(Prefix)));
    let expression = this.SUBRULE(this.postfix);
    for (const prefix of prefixes.reverse()) {
      const operator = prefix.image as UnaryOperator;
      expression = { kind: 'unary', operator, operand: expression, span: this.spanFrom(prefix) };
    }
    return { expression, first };
  });

  protected readonly postfix = this.RULE('postfix', (): Expression => {
    const first = this.LA(1);
    const primary = this.OR<Expression>({
      DEF: [
        { ALT: () => ({ kind: 'name', ...this.SUBRULE(this.name) }) },
        { ALT: () => ({ kind: 'number', text: this.CONSUME(T.Number).image, span: this.spanOf(first) }) },
        { ALT: () => this.SUBRULE(this.parenthesized) },
        {
          ALT: () => {
            this.OR1([{ ALT: () => this.CONSUME(T.Cast) }, { ALT: () => this.CONSUME(T.Conversion) }]);
            const conversion = first.tokenType === T.Cast ? 'cast' : (first.image as Conversion);
            const type = this.SUBRULE(this.typeArgument);
            const operand = this.SUBRULE1(this.parenthesized);
            return { kind: 'cast', conversion, type, operand, span: this.spanFrom(first) };
          },
        },
        {
          ALT: () => {
            const parts: Expression[] = [];
            this.CONSUME(T.OpenBrace);
            this.MANY_SEP({ SEP: T.Comma, DEF: () => parts.push(this.SUBRULE(this.expression)) });
            this.CONSUME(T.CloseBrace);
            return { kind: 'braces', parts, span: this.spanFrom(first) };
          },
        },
      ],
      ERR_MSG: 'an expression',
    });
    return this.SUBRULE(this.suffixes, { ARGS: [primary, first] });
  });

  protected readonly suffixes = this.RULE('suffixes', (primary: Expression, first: IToken): Expression => {
    let object = primary;
    const span = (): Span => this.ACTION(() => this.spanFrom(first));
    this.MANY(() => {
      object = this.OR<Expression>([
        { ALT: () => ({ kind: 'call', callee: object, args: this.SUBRULE(this.arguments), span: span() }) },
        { ALT: () => ({ kind: 'index', object, index: this.SUBRULE(this.subscript), span: span() }) },
        { ALT: () => this.CONSUME(T.Dot) && { kind: 'member', object, member: this.SUBRULE(this.name), span: span() } },
      ]);
    });
    return object;
  });

  protected readonly arguments = this.RULE('arguments', (): Expression[] => {
    const args: Expression[] = [];
    this.CONSUME(T.OpenParen);
    this.MANY_SEP({ SEP: T.Comma, DEF: () => args.push(this.SUBRULE(this.expression)) });
    this.CONSUME(T.CloseParen);
    return args;
  });

  protected readonly parenthesized = this.RULE('parenthesized', () => this.enclosed(T.OpenParen, T.CloseParen));

  protected readonly subscript = this.RULE('subscript', () => this.enclosed(T.OpenBracket, T.CloseBracket));

  protected readonly typeArgument = this.RULE('typeArgument', (): Name => {
    this.CONSUME(T.Less);
    const type = this.SUBRULE(this.name);
    this.CONSUME(T.Greater);
    return type;
  });

  protected readonly name = this.RULE('name', (): Name => {
    const token = this.CONSUME(T.Identifier);
    return { name: token.image, span: this.spanOf(token) };
  });

  private enclosed(open: TokenType, close: TokenType): Expression {
    this.CONSUME(open);
    const expression = this.SUBRULE(this.expression);
    this.CONSUME(close);
    return expression;
  }

  protected deepen(): void {
    if (++this.depth > LIMITS.nesting) throw exceeded('nesting', this.spanOf(this.LA(0)));
  }

  protected spanOf(token: IToken): Span {
    return this.source.span(token.startOffset, endOf(token));
  }

  protected spanAfter(token: IToken): Span {
    return this.source.span(endOf(token), endOf(token));
  }

  /** From `first` to the last token consumed. */
  protected spanFrom(first: IToken): Span {
    return this.source.span(first.startOffset, endOf(this.LA(0)));
  }
}

const endOf = (token: IToken): number => token.startOffset + token.image.length;
