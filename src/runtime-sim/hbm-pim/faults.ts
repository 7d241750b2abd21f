import { PimcError } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';

export function fault(message: string, span?: Span, help?: string): never {
  throw new PimcError([{ severity: 'error', message, span, help }], 'fault');
}
