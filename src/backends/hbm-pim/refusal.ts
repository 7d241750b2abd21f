import type { Expr } from '../../ir/expr.js';
import { refuse } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';

const ELSEWHERE = 'give the Func that computes this `compute_on_host()`, or choose another target';

export function refuseOnDevice(cause: string, span: Span, fix?: string): never {
  refuse(`hbm-pim cannot run this: ${cause}`, { span, help: fix ? `${fix}; or ${ELSEWHERE}` : ELSEWHERE });
}

export function refuseType({ type, span }: Expr): never {
  refuseOnDevice(`its lanes hold f16, and this is ${type}`, span, 'use f16');
}
