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

export function renderDiagnostic(diagnostic: Diagnostic): string {
  const lines = [`${diagnostic.severity}: ${diagnostic.message}`, ...excerpt(diagnostic.span)];
  for (const note of diagnostic.notes ?? []) lines.push(`note: ${note.message}`, ...excerpt(note.span));
  if (diagnostic.help) lines.push(`help: ${diagnostic.help}`);
  return lines.join('\n');
}

function excerpt(span: Span | undefined): string[] {
  if (!span) return [];
  const gutter = ' '.repeat(String(span.line).length);
  const indent = span.lineText.slice(0, span.column - 1).replace(/[^\t]/g, ' ');
  return [
    `${gutter}--> ${span.file}:${span.line}:${span.column}`,
    `${gutter} |`,
    `${span.line} | ${span.lineText}`,
    `${gutter} | ${indent}${'^'.repeat(Math.max(1, span.length))}`,
  ];
}
