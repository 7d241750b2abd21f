import type { Span } from './span.js';

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  /** The cause. */
  readonly message: string;
  readonly span?: Span;
  /** The fix. */
  readonly help?: string;
  /** Other places that explain it, such as an earlier declaration. */
  readonly notes?: readonly { readonly message: string; readonly span?: Span }[];
}

/** `input`: the user's program, files or machine. `fault`: the simulated machine stopped. */
export type FailureKind = 'input' | 'fault';

/** A failure that the user can mend. Any other exception is a bug of ours. */
export class PimcError extends Error {
  override readonly name = 'PimcError';

  constructor(
    readonly diagnostics: readonly Diagnostic[],
    readonly kind: FailureKind = 'input',
  ) {
    super(diagnostics.map(renderDiagnostic).join('\n\n'));
  }
}

export function refuse(message: string, details: Omit<Diagnostic, 'severity' | 'message'> = {}): never {
  throw new PimcError([{ severity: 'error', message, ...details }]);
}

/** For work whose refusal is an answer. */
export function orRefusal<Value>(work: () => Value): Value | PimcError {
  try {
    return work();
  } catch (error) {
    if (error instanceof PimcError) return error;
    throw error;
  }
}

export function renderDiagnostic(diagnostic: Diagnostic): string {
  const lines = [`${diagnostic.severity}: ${diagnostic.message}`, ...showPlace(diagnostic.span)];
  for (const note of diagnostic.notes ?? []) lines.push(`note: ${note.message}`, ...showPlace(note.span));
  if (diagnostic.help) lines.push(`help: ${diagnostic.help}`);
  return lines.join('\n');
}

const LONGEST_QUOTE = 60;
const LONGEST_LINE = 240;

/** Some of a file's text, short and printable enough for a message. */
export function excerptOf(text: string): string {
  const shown = text.slice(0, LONGEST_QUOTE).replace(/\p{Cc}/gu, ' ');
  return text.length > LONGEST_QUOTE ? `${shown}…` : shown;
}

/** Of a long line, such as minified JSON, only the part around the place is shown. */
function showPlace(span: Span | undefined): string[] {
  if (!span) return [];
  const { file, line, column, length, lineText } = span;
  const from = lineText.length > LONGEST_LINE ? Math.max(0, column - 1 - LONGEST_LINE / 2) : 0;
  const to = from + LONGEST_LINE;
  const before = (from > 0 ? '…' : '') + lineText.slice(from, column - 1);
  const gutter = ' '.repeat(String(line).length);
  return [
    `${gutter}--> ${file}:${line}:${column}`,
    `${gutter} |`,
    `${line} | ${before}${lineText.slice(column - 1, to)}${lineText.length > to ? '…' : ''}`,
    `${gutter} | ${before.replace(/[^\t]/g, ' ')}${'^'.repeat(Math.max(1, Math.min(length, to - column + 1)))}`,
  ];
}
