/** A cursor over the tokens of one line of assembly. Commas and white space both separate. */
import { didYouMean } from '../support/suggest.js';
import { Mistake, parseInteger, slice, type Token } from './assembly.js';

const TOKEN = /;.*|"(?:[^"\\]|\\.)*"|\[[^\];]*\]?|=|[^\s,;=[]+/g;

export class Line {
  /** All but the comment. */
  readonly whole: Token;
  private readonly tokens: Token[];
  private at = 0;

  constructor(text: string) {
    this.tokens = [...text.matchAll(TOKEN)]
      .filter(([word]) => word[0] !== ';')
      .map((match) => ({ text: match[0], start: match.index }));
    const [start, last] = [this.tokens[0]?.start ?? 0, this.tokens.at(-1)];
    this.whole = { text: text.slice(start, last ? last.start + last.text.length : 0), start };
  }

  /** The next token's text, or `''` at the end. */
  get ahead(): string {
    return this.tokens[this.at]?.text ?? '';
  }

  get previous(): Token {
    return this.tokens[this.at - 1];
  }

  take(what: string): Token {
    if (this.ahead === '') throw new Mistake(this.whole, `the line ends where ${what} should follow`);
    return this.tokens[this.at++];
  }

  skip(word: string): boolean {
    if (this.ahead !== word) return false;
    this.at++;
    return true;
  }

  choice<Word extends string>(what: string, words: readonly Word[]): Word {
    return choose(this.take(what), what, words);
  }

  integer(what: string, min: number, max: number): number {
    return parseInteger(this.take(what), what, min, max);
  }

  name(what: string): string {
    const token = this.take(what);
    try {
      return token.text[0] === '"' ? JSON.parse(token.text) : token.text;
    } catch {
      throw new Mistake(token, 'a quoted name must be a JSON string');
    }
  }

  /** What stands between `[` and `]`. */
  bracketed(what: string): Token {
    const token = this.take(what);
    if (!/^\[.*\]$/.test(token.text)) throw new Mistake(token, `expected ${what} in brackets, found \`${token.text}\``);
    return slice(token, 1, -1);
  }

  finish(): void {
    if (this.ahead !== '') throw new Mistake(this.tokens[this.at], `unexpected \`${this.ahead}\``);
  }
}

export function choose<Word extends string>(token: Token, what: string, words: readonly Word[]): Word {
  const word = words.find((candidate) => candidate === token.text);
  if (word !== undefined) return word;
  throw new Mistake(
    token,
    `expected ${what}, found \`${token.text}\``,
    didYouMean(token.text, words) ?? `use ${words.join(', ')}`,
  );
}
