/** A place in a text file. It carries its line, so a diagnostic can be shown without the file at hand. */
export interface Span {
  readonly file: string;
  /** Counted from 1. */
  readonly line: number;
  /** Counted from 1. */
  readonly column: number;
  /** Characters to underline, within the line. */
  readonly length: number;
  readonly lineText: string;
}
