import type { Span } from '../../support/span.js';
import { didYouMean } from '../../support/suggest.js';
import type { Reader } from './reader.js';
import type { Token } from './tokens.js';

/** The labels of one program, each with the number of the instruction or bundle that it stands before. */
export class Labels {
  private readonly known = new Map<string, { readonly at: number; readonly span: Span }>();

  constructor(private readonly reader: Reader) {}

  define(label: Token, at: number): void {
    const span = this.reader.spanOf(label);
    const earlier = this.known.get(label.text);
    if (!earlier) this.known.set(label.text, { at, span });
    else {
      const notes = [{ message: 'first here', span: earlier.span }];
      this.reader.report(`label \`${label.text}\` is defined twice`, { span, notes, help: 'rename one' });
    }
  }

  /** Reports one that is not there, and gives 0 for it. */
  find(name: string, span: Span | undefined): number {
    const label = this.known.get(name);
    if (label) return label.at;
    const nearest = this.reader.hasRoom ? didYouMean(name, this.known.keys()) : undefined;
    this.reader.report(`unknown label \`${name}\``, { span, help: nearest ?? `put \`${name}:\` in this program` });
    return 0;
  }
}
