/** A cursor over the tokens of one line of assembly. Commas and white space both separate. */
import { choose, Mistake, parseInteger, slice, type Token } from './tokens.js';

const TOKEN = /;|"[^"\\]*(?:\\.[^"\\]*)*"?|\[[^\];]*\]?|=|[^\s,;=[]+/g;

export class Line {
  private readonly tokens: Token[] = [];
  /** The first token after a label. */
  private first = 0;
  private at = 0;

  constructor(private readonly text: string) {
    TOKEN.lastIndex = 0;
    for (let match = TOKEN.exec(text); match && match[0] !== ';'; match = TOKEN.exec(text))
      this.tokens.push({ text: match[0], start: match.index });
  }

  /** All but the label and the comment. */
  get whole(): Token {
    const [start, last] = [this.tokens[this.first]?.start ?? 0, this.tokens.at(-1)];
    return { text: this.text.slice(start, last ? last.start + last.text.length : 0), start };
  }

  /** The next token's text in lower case, or `''` at the end. */
  get ahead(): string {
    return this.peek(0).toLowerCase();
  }

  get isAtEnd(): boolean {
    return this.at === this.tokens.length;
  }

  get previous(): Token {
    return this.tokens[this.at - 1];
  }

  /** From `first` to the token last taken. */
  since(first: Token): Token {
    const { text, start } = this.previous;
    return { text: this.text.slice(first.start, start + text.length), start: first.start };
  }

  /** The text of the token so many after the next. */
  peek(distance: number): string {
    return this.tokens[this.at + distance]?.text ?? '';
  }

  take(what: string): Token {
    if (this.isAtEnd) throw new Mistake(this.whole, `the line ends where ${what} should follow`);
    return this.tokens[this.at++];
  }

  /** Takes all that is left. */
  rest(): Token[] {
    const rest = this.tokens.slice(this.at);
    this.at = this.tokens.length;
    return rest;
  }

  /** The name before the colon, if the line starts with one. */
  label(): Token | undefined {
    const colon = this.peek(0).indexOf(':');
    if (colon < 0) return undefined;
    const [token] = this.tokens;
    if (colon === token.text.length - 1) this.first = ++this.at;
    else this.tokens[0] = slice(token, colon + 1);
    return slice(token, 0, colon);
  }

  /** `word` is in lower case. */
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

  /** Such as `x32`, if one comes next. */
  times(what: string, max: number): number | undefined {
    return this.ahead[0] === 'x' ? parseInteger(slice(this.take(what), 1), what, 1, max) : undefined;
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
    const inside = insideBrackets(token);
    if (!inside) throw new Mistake(token, `expected ${what} in brackets, found \`${token.text}\``);
    return inside;
  }

  finish(): void {
    if (!this.isAtEnd) throw new Mistake(this.tokens[this.at], `unexpected \`${this.peek(0)}\``);
  }
}

/** Trimmed; nothing if the token is not in brackets. */
export function insideBrackets(token: Token): Token | undefined {
  const { text } = token;
  if (!text.startsWith('[') || !text.endsWith(']')) return undefined;
  const inner = text.slice(1, -1).trim();
  return { text: inner, start: token.start + text.indexOf(inner, 1) };
}
