/** The words of a syntax error. */

import { EOF, type IParserErrorMessageProvider, type IToken, type TokenType, tokenMatcher } from 'chevrotain';
import { didYouMean } from '../../support/suggest.js';
import { explainStatement } from '../foreign.js';
import type { Explanation } from '../problems.js';
import { TYPE_NAMES } from '../values/types.js';
import { explainCharacter, LINE_NUMBER_HELP } from './pasted-text.js';
import { Keyword, T } from './tokens.js';

/** How much of a broken statement is searched for a habit of C++: past the mistake, and in all. */
const [LOOK_AHEAD, MAX_TOKENS] = [12, 200];

const STATEMENT_WORDS = 'const type Input Param State Func RDom Expr Var Output def for if iterate schedule'.split(' ');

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
function explainToken({ tokenType, image }: IToken): Explanation | undefined {
  if (tokenType === T.OpenComment) return { message: 'this comment is never closed', help: 'end it with `*/`' };
  if (tokenType === T.Preprocessor) {
    return {
      message: 'there is no preprocessor',
      help: 'comments begin with `//`; use `const` and `def` for `#define`',
    };
  }
  if (tokenType !== T.Unknown) return undefined;
  if (image === '?') return { message: 'there is no `?:` operator', help: 'write `select(condition, a, b)`' };
  if (image === '::') return { message: 'unexpected `::`', help: 'there are no namespaces' };
  return /^[!-~]$/.test(image) ? { message: `unexpected \`${image}\`` } : explainCharacter(image);
}

/** A fix for a token that the grammar did not expect after the `earlier` ones of its statement. */
function helpFor(found: IToken, earlier: readonly IToken[]): string | undefined {
  const [first = found] = earlier;
  const previous = earlier.at(-1) ?? found;
  const type = earlier.at(-2)?.image ?? '';
  if (previous.tokenType === T.CloseParen && TYPE_NAMES.has(type)) return `a cast is written \`${type}(e)\``;
  if (found.tokenType === T.Number && previous.tokenType === T.Comma) return 'a decimal point is written `.`';
  if (found.tokenType === T.String) return 'there are no strings: remove it';
  if (found.image === '*' && previous.image === '*') return 'write `pow(a, b)` for a power';
  if (found.tokenType === T.Step) return 'only a `for` counter can be stepped; put a space between two signs';
  if (tokenMatcher(found, Keyword) && previous !== found && !/^[;{}]$/.test(previous.image)) {
    return `${describeToken(found)} is a keyword: it begins a statement, and cannot be a name`;
  }
  if (first.tokenType === T.Input) return 'an input is declared as `Input<f32> in(W, H);`';
  if (first.tokenType === T.Param) return 'a Param is declared as `Param<f32> gain = 1.5f;`';
  if (first.tokenType === T.Output) return 'an output is declared as `Output f(W, H);`, and has the type of its Func';
  if (first.tokenType === T.For) return 'a loop is written `for (j = 0; j < N; j++) { }`';
  if (first.image === 'State') return 'a State is declared as `State<f32> s(N) = first;`, where `first` is a Func';
  if (first.image === 'iterate') return 'a loop at run time is written `iterate (step, 100) { }`';
  if (first.image === 'type') return 'a type is named as `type T = f32;`';
  if (first.tokenType === T.Const) return 'a const is declared as `const N = 4;`';
  const count = (bracket: TokenType): number => earlier.filter((token) => token.tokenType === bracket).length;
  const unclosed = count(T.OpenParen) - count(T.CloseParen);
  if (found.tokenType === T.CloseParen && unclosed === 0) return 'this `)` has no `(`';
  if (found.tokenType === T.Semicolon && unclosed > 0) return 'close each `(` before the `;`';
  const isOperand = found.tokenType === T.Identifier || found.tokenType === T.Number;
  return isOperand && /[\w)]$/.test(previous.image) ? 'an operator, a `,` or a `;` is missing before it' : undefined;
}

/** The explanation of a statement that begins like a declaration, with a word that is no keyword of ours. */
function explainOpening([first, second]: readonly IToken[]): Explanation | undefined {
  if (first.tokenType !== T.Identifier || (second?.tokenType !== T.Identifier && second?.tokenType !== T.Less))
    return undefined;
  if (STATEMENT_WORDS.includes(first.image)) return undefined;
  return {
    message: `\`${first.image}\` does not begin a statement`,
    help: didYouMean(first.image, STATEMENT_WORDS) ?? `a declaration begins with one of ${STATEMENT_WORDS.join(', ')}`,
  };
}

export interface Failure {
  /** The tokens of the whole statement. */
  readonly statement: readonly IToken[];
  /** How many of them came before the one that the grammar did not expect. */
  readonly accepted: number;
  readonly found: IToken;
  readonly beginsLine: boolean;
  /** What the grammar said. */
  readonly message: string;
}

/** The likeliest cause, and the token to point at. */
export function explainFailure(failure: Failure): Explanation & { at: IToken } {
  const { statement, accepted, found, beginsLine, message } = failure;
  const [first] = statement;
  if (found.tokenType === T.Number && beginsLine) return { message, help: LINE_NUMBER_HELP, at: found };
  const stray = explainToken(found);
  if (stray && found.image !== '::') return { ...stray, at: found };
  // Tokens far past the mistake may belong to a block, whose own mistakes would mislead the search.
  const nearby = statement.slice(0, Math.min(accepted + LOOK_AHEAD, MAX_TOKENS)).map(({ image }) => image);
  const habit = explainStatement(nearby);
  if (habit) return { ...habit, at: accepted > 1 ? found : first };
  const opening = explainOpening(statement);
  if (opening) return { ...opening, at: first };
  return { message, help: helpFor(found, statement.slice(0, accepted)), ...stray, at: found };
}
