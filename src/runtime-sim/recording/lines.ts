import type { Span } from '../../support/span.js';
import type { Details } from './timeline-collector.js';

/** Assembled code has a span for each line. What no line accounts for, such as an empty program's wait, goes to the first. */
export const lineOf = (span: Span | undefined): number => span?.line ?? 1;

/** Says where in a kernel an event belongs. The events of one line share one object. */
export class Places {
  private readonly known = new Map<Span | undefined, Details>();

  constructor(private readonly kernel: string) {}

  of(span: Span | undefined): Details {
    let place = this.known.get(span);
    if (!place) {
      const text = span?.lineText.slice(span.column - 1, span.column - 1 + span.length).trim() ?? '';
      place = { kernel: this.kernel, line: lineOf(span), text };
      this.known.set(span, place);
    }
    return place;
  }
}
