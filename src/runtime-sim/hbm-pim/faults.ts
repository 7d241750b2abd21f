import type { Span } from '../../support/span.js';
import { faultError } from '../fault.js';

export function fault(message: string, span?: Span, help?: string): never {
  throw faultError(message, { span, help });
}
