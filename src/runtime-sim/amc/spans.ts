import { SLICES } from '../../isa/amc/instructions.js';
import type { Kernel } from '../../isa/amc/program.js';
import { upTo } from '../../support/integers.js';
import type { Span } from '../../support/span.js';

/** By `Unit`. That of `Unit.Repeat` is the `bundle` line, which also stands in for a branch that is not there. */
export type BundleSpans = readonly (Span | undefined)[];

/** By bundle. */
export const spansOf = ({ bundles }: Kernel): BundleSpans[] =>
  bundles.map(({ alu, memory, branch, span }) => [
    ...[alu, memory].flatMap((units) => upTo(SLICES).map((slice) => units[slice]?.span)),
    branch?.span ?? span,
    span,
  ]);

/** The line that ends a bundle. */
export const lastOf = (spans: BundleSpans = []): Span | undefined =>
  spans.reduce((last, span) => ((span?.line ?? 0) > (last?.line ?? 0) ? span : last), undefined);
