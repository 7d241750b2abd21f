import { createToken, type IToken, Lexer, type TokenType } from 'chevrotain';

const category = (name: string): TokenType => createToken({ name, pattern: Lexer.NA });

/** Anything that does not end a block. */
export const InBlock = category('InBlock');
export const Infix = category('Infix');
export const Prefix = category('Prefix');
export const Keyword = category('Keyword');

const token = (name: string, label: string, pattern: string | RegExp, ...categories: TokenType[]): TokenType =>
  createToken({ name, label, pattern, categories: [InBlock, ...categories], line_breaks: false });
const symbol = (name: string, text: string, ...categories: TokenType[]): TokenType =>
  token(name, `\`${text}\``, text, ...categories);
const keyword = (name: string, word: string): TokenType =>
  token(name, `\`${word}\``, new RegExp(`${word}\\b`), Keyword);
const skipped = (name: string, pattern: RegExp): TokenType =>
  createToken({ name, pattern, group: Lexer.SKIPPED, line_breaks: false });

/** In order: the first that matches wins. */
export const T = {
  Space: skipped('Space', /\s+/),
  Comment: skipped('Comment', /\/\/.*|\/\*[\s\S]*?\*\//),
  OpenComment: token('OpenComment', 'a comment', /\/\*[\s\S]*/),
  Preamble: skipped(
    'Preamble',
    /#[ \t]*include[ \t]*(?:<[\w./]+>|"(?:Halide|halide_\w+)\.h")|using\s+namespace\s[\w: ]+;/,
  ),
  Namespace: skipped('Namespace', /(?:Halide|BoundaryConditions|ConciseCasts|std)\s*::/),
  Const: keyword('Const', 'const'),
  Input: keyword('Input', 'Input'),
  Param: keyword('Param', 'Param'),
  Func: keyword('Func', 'Func'),
  RDom: keyword('RDom', 'RDom'),
  Expr: keyword('Expr', 'Expr'),
  Var: keyword('Var', 'R?Var'),
  Output: keyword('Output', 'Output'),
  Def: keyword('Def', 'def'),
  For: keyword('For', 'for'),
  If: keyword('If', 'if'),
  Schedule: keyword('Schedule', 'schedule'),
  Else: token('Else', '`else`', /else\b/),
  Cast: token('Cast', '`cast`', /(?:static_)?cast\b/),
  // Else its angle brackets would pass for comparisons.
  Conversion: token('Conversion', 'a conversion', /(?:saturating_cast|reinterpret)(?=\s*<)/),
  CppTemplate: token('CppTemplate', 'a template', /(?:reinterpret_cast|natural_vector_size)(?=\s*<)/),
  Identifier: token('Identifier', 'a name', /[A-Za-z_]\w*/),
  // Wider than the valid numbers, so that a bad one gets a message of its own.
  Number: token('Number', 'a number', /0[xX]\w*|\.?\d(?:[eE][+-]\d|[\w.])*/),
  String: token('String', 'a string', /"[^"\n]*"/),
  Step: token('Step', '`++`', /\+\+|--/),
  Compound: token('Compound', '`+=`', /[-+*/|&^]=/),
  LongInfix: token('LongInfix', 'an operator', /<<|>>|<=|>=|==|!=|&&|\|\|/, Infix),
  Less: symbol('Less', '<', Infix),
  Greater: symbol('Greater', '>', Infix),
  Sign: token('Sign', 'a sign', /[-+]/, Infix, Prefix),
  ShortInfix: token('ShortInfix', 'an operator', /[*/%&|^]/, Infix),
  Not: token('Not', '`!`', /[!~]/, Prefix),
  Equals: symbol('Equals', '='),
  Comma: symbol('Comma', ','),
  Dot: symbol('Dot', '.'),
  Semicolon: symbol('Semicolon', ';'),
  OpenParen: symbol('OpenParen', '('),
  CloseParen: symbol('CloseParen', ')'),
  OpenBracket: symbol('OpenBracket', '['),
  CloseBracket: symbol('CloseBracket', ']'),
  OpenBrace: symbol('OpenBrace', '{'),
  CloseBrace: createToken({ name: 'CloseBrace', label: '`}`', pattern: '}' }),
  Preprocessor: token('Preprocessor', 'a directive', /#.*/),
  Unknown: token('Unknown', 'a character', /::|[\uD800-\uDBFF].|[\s\S]/),
};

export const VOCABULARY: TokenType[] = [...Object.values(T), InBlock, Infix, Prefix, Keyword];

let lexer: Lexer | undefined;

export function tokenize(text: string): IToken[] {
  // Safe mode skips an analysis of the patterns that takes longer than it saves.
  lexer ??= new Lexer(VOCABULARY, { positionTracking: 'onlyOffset', safeMode: true, skipValidations: true });
  return lexer.tokenize(text).tokens;
}
