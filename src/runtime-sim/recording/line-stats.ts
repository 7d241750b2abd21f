import { getOrInsert } from '../../support/collections.js';
import type { Span } from '../../support/span.js';
import { addTo } from '../figures.js';
import type { LineProfile } from '../profile.js';

/** Assembled code has a span for each line. What no line accounts for, such as an empty program's wait, goes to the first. */
export const lineOf = (span: Span | undefined): number => span?.line ?? 1;

type Line = { line: number; executed: number; cycles: number; stalls: Record<string, number> };

/** What a kernel's launches charge to the lines of its assembly. */
export class LineStats {
  private readonly byLine = new Map<number, Line>();

  addRuns(span: Span | undefined, executed: number, issuingCycles: number): void {
    if (executed === 0) return;
    const entry = this.entry(span);
    entry.executed += executed;
    entry.cycles += issuingCycles;
  }

  addStall(span: Span | undefined, cause: string, cycles: number): void {
    if (cycles === 0) return;
    const entry = this.entry(span);
    entry.cycles += cycles;
    addTo(entry.stalls, cause, cycles);
  }

  addAll({ byLine }: LineStats): void {
    for (const { line, executed, cycles, stalls } of byLine.values()) {
      const entry = this.entryAt(line);
      entry.executed += executed;
      entry.cycles += cycles;
      for (const [cause, stalled] of Object.entries(stalls)) addTo(entry.stalls, cause, stalled);
    }
  }

  lines(): LineProfile[] {
    return [...this.byLine.values()].sort((a, b) => a.line - b.line);
  }

  private entry(span: Span | undefined): Line {
    return this.entryAt(lineOf(span));
  }

  private entryAt(line: number): Line {
    return getOrInsert(this.byLine, line, () => ({ line, executed: 0, cycles: 0, stalls: {} }));
  }
}
