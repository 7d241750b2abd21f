import type { Span } from '../../support/span.js';
import { LIMITS, LimitExceeded } from '../limits.js';
import { toPlainText } from './pasted-text.js';

/** A text as the lexer reads it, and the way from offsets in that to lines and columns as the user sees them. */
export class Source {
  readonly text: string;
  private readonly origins?: readonly number[];
  private readonly lines: string[];
  private readonly lineStarts: number[] = [];

  constructor(
    text: string,
    readonly file: string,
  ) {
    if (text.length > LIMITS.sourceCharacters) {
      throw new LimitExceeded(
        `${file} has ${text.length} characters; the limit is ${LIMITS.sourceCharacters}`,
        undefined,
        'write what repeats with `for` and `def`, and pass tables in as Inputs',
      );
    }
    const written = text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
    ({ text: this.text, origins: this.origins } = toPlainText(written));
    this.lines = written.split('\n');
    let start = 0;
    for (const line of this.lines) {
      this.lineStarts.push(start);
      start += line.length + 1;
    }
  }

  /** From offset `from` up to `to`, or to the end of its line. */
  span(from: number, to: number): Span {
    const start = this.origins?.[from] ?? from;
    const end = this.origins?.[to] ?? to;
    let [line, last] = [0, this.lines.length - 1];
    while (line < last) {
      const middle = (line + last + 1) >> 1;
      if (this.lineStarts[middle] <= start) line = middle;
      else last = middle - 1;
    }
    const lineText = this.lines[line];
    const column = start - this.lineStarts[line];
    const length = Math.min(end - start, lineText.length - column);
    return { file: this.file, line: line + 1, column: column + 1, length, lineText };
  }
}
