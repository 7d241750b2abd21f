/** What every target's printer has in common. */
import type { Span } from '../support/span.js';

export const INDENT = '  ';

export interface PrintedKernel {
  readonly text: string;
  /** For each instruction that has a span, its line in `text`, counted from 1. */
  readonly spans: { line: number; span: Span }[];
}

/** The lines of a `.asm` file, and where in the program each comes from. */
export class Listing {
  private readonly lines: string[] = [];
  private readonly spans: PrintedKernel['spans'] = [];

  constructor(title: string | undefined) {
    if (title !== undefined) this.comment(title);
  }

  get isEmpty(): boolean {
    return this.lines.length === 0;
  }

  add(text: string, span?: Span): void {
    this.lines.push(text);
    if (span) this.spans.push({ line: this.lines.length, span });
  }

  comment(text: string, indent = ''): void {
    for (const line of text.split(/\r\n?|\n/)) this.add(`${indent}; ${line}`.trimEnd());
  }

  finish(): PrintedKernel {
    return { text: `${this.lines.join('\n')}\n`, spans: this.spans };
  }
}
