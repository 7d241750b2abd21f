import { SLICES } from '../../isa/amc/instructions.js';
import { upTo } from '../../support/integers.js';
import type { Span } from '../../support/span.js';
import type { Assembly } from './faults.js';

const BUNDLE_LINE = /^\s*(?:[\w.$]+:\s*)?bundle(?![\w.$:])/;
const BRANCH_LINE = /^\s*(?:[\w.$]+:\s*)?(?:count|loop|jump|halt)(?![\w.$:])/;

/** By `Unit`. That of `Unit.Repeat` is the `bundle` line, which also stands in for a branch that is not there. */
export type BundleSpans = readonly (Span | undefined)[];

/** By bundle. The assembler gives bundles and branches no span, so theirs come from the text. */
export function spansOf({ file, text, kernel }: Assembly): BundleSpans[] {
  const found: { opening: Span; branch?: Span }[] = [];
  for (const [at, lineText] of text.split(/\r?\n/).entries()) {
    const span = { file, line: at + 1, column: lineText.search(/\S/) + 1, length: lineText.trim().length, lineText };
    if (BUNDLE_LINE.test(lineText)) found.push({ opening: span });
    else if (BRANCH_LINE.test(lineText) && found.length > 0) found[found.length - 1].branch = span;
  }
  return kernel.bundles.map(({ alu, memory }, at) => [
    ...[alu, memory].flatMap((units) => upTo(SLICES).map((slice) => units[slice]?.span)),
    found[at]?.branch ?? found[at]?.opening,
    found[at]?.opening,
  ]);
}

/** The line that ends a bundle. */
export const lastOf = (spans: BundleSpans = []): Span | undefined =>
  spans.reduce((last, span) => ((span?.line ?? 0) > (last?.line ?? 0) ? span : last), undefined);
