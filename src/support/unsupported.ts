/** The refusal of what a machine cannot compute and its host can. It is the only one that `--host auto` mends. */
import { PimcError } from './diagnostic.js';
import type { Span } from './span.js';

export interface Limitation {
  /** As the report gives it. */
  readonly cause: string;
  readonly span?: Span;
  /** The Func that was being compiled. The span may lie in one that was inlined into it. */
  readonly func?: string;
  /** It may come of inlining alone, and go once the Funcs that `func` reads are stored. */
  readonly mayComeOfInlining?: boolean;
}

/** Its message tells of the first limitation only. */
export class Unsupported extends PimcError {
  constructor(
    diagnostics: PimcError['diagnostics'],
    readonly limitations: readonly Limitation[],
  ) {
    super(diagnostics);
  }
}

const ELSEWHERE = 'give the Func that computes this `compute_on_host()`, pass `--host auto`, or choose another target';

/** `fix` is one that keeps the work on the machine. */
export function refuseUnsupported(message: string, { fix, ...details }: Partial<Limitation> & { fix?: string }): never {
  const help = fix ? `${fix}; or ${ELSEWHERE}` : ELSEWHERE;
  throw new Unsupported([{ severity: 'error', message, span: details.span, help }], [{ cause: message, ...details }]);
}

/** Maps the items, and goes on past those that are unsupported, so that one compilation finds them all. */
export function mapOrRefuseAll<Item, Result>(
  items: readonly Item[],
  funcOf: (item: Item) => string | undefined,
  work: (item: Item) => Result,
): Result[] {
  const results: Result[] = [];
  const limitations: Limitation[] = [];
  let first: Unsupported | undefined;
  for (const item of items) {
    try {
      results.push(work(item));
    } catch (error) {
      if (first && error instanceof PimcError && !(error instanceof Unsupported)) break;
      if (!(error instanceof Unsupported)) throw error;
      first ??= error;
      limitations.push(...error.limitations.map((limitation) => ({ func: funcOf(item), ...limitation })));
    }
  }
  if (first) throw new Unsupported(first.diagnostics, limitations);
  return results;
}
