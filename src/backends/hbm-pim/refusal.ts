import type { Expr } from '../../ir/expr.js';
import type { Span } from '../../support/span.js';
import { type Limitation, refuseUnsupported } from '../../support/unsupported.js';

export function refuseOnDevice(cause: string, span: Span, fix?: string, more?: Partial<Limitation>): never {
  refuseUnsupported(`hbm-pim cannot run this: ${cause}`, { cause, span, fix, ...more });
}

export function refuseType({ type, span }: Expr): never {
  refuseOnDevice(`its lanes hold f16, and this is ${type}`, span, 'use f16', { cause: `hbm-pim has no ${type}` });
}
