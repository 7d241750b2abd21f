import colors from 'picocolors';
import { type Diagnostic, renderDiagnostic } from '../support/diagnostic.js';

export interface Stream {
  write(text: string): unknown;
  readonly isTTY?: boolean;
}

export interface Terminal {
  readonly stdout: Stream;
  readonly stderr: Stream;
}

export const EXIT = { ok: 0, input: 1, usage: 2, failed: 3, bug: 70 } as const;

export function printDiagnostics({ stderr }: Terminal, diagnostics: readonly Diagnostic[]): void {
  const { bold, red, yellow } = colors.createColors(Boolean(stderr.isTTY) && colors.isColorSupported);
  const texts = diagnostics.map((diagnostic) => {
    const { severity } = diagnostic;
    return renderDiagnostic(diagnostic).replace(severity, bold((severity === 'error' ? red : yellow)(severity)));
  });
  if (texts.length > 0) stderr.write(`${texts.join('\n\n')}\n`);
}
