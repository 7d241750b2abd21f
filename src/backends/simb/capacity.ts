import type { Span } from '../../support/span.js';

/** A plan needs more of a memory than the machine has. It becomes a diagnostic once a fix has been looked for. */
export class TooLarge extends Error {
  constructor(
    readonly memory: 'pgsm' | 'bank' | 'vsm',
    readonly what: string,
    readonly needed: number,
    readonly available: number,
    readonly func: string,
    readonly span: Span | undefined,
  ) {
    const size = Number.isFinite(needed) ? needed : `well over ${available}`;
    super(
      `${what} needs ${size} bytes of the ${memory === 'bank' ? 'bank' : memory.toUpperCase()}, which has ${available}`,
    );
  }
}
