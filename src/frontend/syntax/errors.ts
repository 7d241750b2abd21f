/** The words of a syntax error. */

import { EOF, type IParserErrorMessageProvider, type IToken, type TokenType, tokenMatcher } from 'chevrotain';
import { didYouMean } from '../../support/suggest.js';
import { TYPE_NAMES } from '../values/types.js';
import { Keyword, T } from './tokens.js';

export interface Explanation {
  readonly message: string;
  readonly help?: string;
}

const STATEMENT_WORDS = 'const Input Param Func RDom Expr Var Output def for if schedule'.split(' ');

const FOREIGN_STATEMENTS = new Map([
  ['ImageParam', 'declare an input with its type and extents: `Input<f32> in(W, H);`'],
  ['Buffer', 'declare an input as `Input<f32> in(W, H);`, and an output as `Output f(W, H);`'],
  ['GeneratorParam', 'write `const N = 4;`, and set it with `-D N=8`'],
  ['Pipeline', 'name each result: `Output f(W, H);`'],
  ['Tuple', 'a Func has one value: use a Func for each, or one more dimension'],
  ['Target', 'choose the target with `-t`, and put its directives in `schedule simb { }`'],
  ['auto', 'write `Expr t = …;` for an expression, `Func f(x) = …;` for a Func, or `def m(a) = …;` for a macro'],
  ['using', 'remove it: a program needs no namespaces'],
  ['return', 'name each result: `Output f(W, H);`'],
  ['while', 'write `for (j = 0; j < N; j++) { }`, or reduce over an RDom'],
]);

export const describeToken = (token: IToken): string =>
  token.tokenType === EOF ? 'the end of the file' : `\`${token.image.slice(0, 40)}\``;

const expected = (what: string, found: IToken): string => `expected ${what}, found ${describeToken(found)}`;

export const MESSAGES: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected: type, actual, ruleName }) =>
    expected(ruleName === 'arguments' && type === T.CloseParen ? '`,` or `)`' : (type.LABEL ?? type.name), actual),
  buildNoViableAltMessage: ({ customUserDescription = 'something else', actual }) =>
    expected(customUserDescription, actual[0]),
  buildEarlyExitMessage: ({ customUserDescription = 'something else', actual }) =>
    expected(customUserDescription, actual[0]),
  buildNotAllInputParsedMessage: ({ firstRedundant }) => expected('a statement', firstRedundant),
};

/** The explanation of a token that is wrong wherever it stands. */
export function explainToken({ tokenType, image }: IToken): Explanation | undefined {
  if (tokenType === T.OpenComment) return { message: 'this comment is never closed', help: 'end it with `*/`' };
  if (tokenType === T.Preprocessor) {
    return {
      message: 'there is no preprocessor',
      help: 'comments begin with `//`; use `const` and `def` for `#define`',
    };
  }
  if (tokenType !== T.Unknown) return undefined;
  if (image === '?') return { message: 'there is no `?:` operator', help: 'write `select(condition, a, b)`' };
  if (image === '::') {
    return { message: 'unexpected `::`', help: 'there are no namespaces, and no `TailStrategy`: any extent works' };
  }
  const code = (image.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
  if (/^[!-~]+$/.test(image)) return { message: `unexpected \`${image}\`` };
  return { message: `unexpected character U+${code}`, help: 'outside comments, a program is written in ASCII' };
}

/** A fix for a token that the grammar did not expect after the `earlier` ones of its statement. */
export function helpFor(found: IToken, earlier: readonly IToken[]): string | undefined {
  const [first = found] = earlier;
  const previous = earlier.at(-1) ?? found;
  const type = earlier.at(-2)?.image ?? '';
  if (previous.tokenType === T.CloseParen && TYPE_NAMES.has(type)) return `a cast is written \`${type}(e)\``;
  if (found.image === '*' && previous.image === '*') return 'write `pow(a, b)` for a power';
  if (found.tokenType === T.Step) return 'only a `for` counter can be stepped; put a space between two signs';
  if (found.tokenType === T.OpenBrace && previous.tokenType === T.Equals) return FOREIGN_STATEMENTS.get('Tuple');
  if (tokenMatcher(found, Keyword) && previous !== found && !/^[;{}]$/.test(previous.image)) {
    return `${describeToken(found)} is a keyword: it begins a statement, and cannot be a name`;
  }
  if (first.tokenType === T.Input) return 'an input is declared as `Input<f32> in(W, H);`';
  if (first.tokenType === T.Param) return 'a Param is declared as `Param<f32> gain = 1.5f;`';
  if (first.tokenType === T.Output) return 'an output is declared as `Output f(W, H);`, and has the type of its Func';
  if (first.tokenType === T.For) return 'a loop is written `for (j = 0; j < N; j++) { }`';
  if (first.tokenType === T.Const) return 'a const is declared as `const N = 4;`';
  const count = (bracket: TokenType): number => earlier.filter((token) => token.tokenType === bracket).length;
  const unclosed = count(T.OpenParen) - count(T.CloseParen);
  if (found.tokenType === T.CloseParen && unclosed === 0) return 'this `)` has no `(`';
  if (found.tokenType === T.Semicolon && unclosed > 0) return 'close each `(` before the `;`';
  const isOperand = found.tokenType === T.Identifier || found.tokenType === T.Number;
  return isOperand && /[\w)]$/.test(previous.image) ? 'an operator, a `,` or a `;` is missing before it' : undefined;
}

/** The explanation of a statement that begins like a declaration, with a word that is no keyword of ours. */
export function explainOpening(first: IToken, second: IToken): Explanation | undefined {
  if (first.tokenType !== T.Identifier) return undefined;
  const word = first.image;
  const declares = second.tokenType === T.Identifier || second.tokenType === T.Less;
  const message = `\`${word}\` does not begin a statement`;
  if (FOREIGN_STATEMENTS.has(word) && (declares || word === 'while'))
    return { message, help: FOREIGN_STATEMENTS.get(word) };
  if (!declares) return undefined;
  if (TYPE_NAMES.has(word)) {
    return {
      message,
      help: 'write `const N = 4;` for an integer, `Expr t = …;` for any value, or `Param<f32> p = …;`',
    };
  }
  return {
    message,
    help: didYouMean(word, STATEMENT_WORDS) ?? `a declaration begins with one of ${STATEMENT_WORDS.join(', ')}`,
  };
}
