/** What a program may not exceed. Each limit is far above real programs, and keeps time, memory and stack bounded. */
import { PimcError } from '../support/diagnostic.js';
import type { Span } from '../support/span.js';

export const LIMITS = {
  sourceCharacters: 2_000_000,
  /** Of a name with its indices, or of a number. A Func's name must fit in the name of a file. */
  nameCharacters: 200,
  /** Brackets and blocks within each other. */
  nesting: 100,
  /** Operations from the root of an expression to a leaf, once macros and Exprs are expanded. */
  expressionDepth: 1000,
  /** Levels of inline reductions within each other: one for each reduction, RVar and condition. */
  reductionDepth: 300,
  /** Of one RDom, with `a && b` as two. */
  conditions: 32,
  /** RDoms whose bounds use one another's RVars. */
  nestedDomains: 8,
  tupleParts: 16,
  /** `iterate` blocks, once `for` loops are unrolled. */
  iterations: 100,
  /** Statements and loop iterations run while unrolling. */
  statements: 100_000,
  /** Operations and operands evaluated while unrolling and expanding. */
  expansionSteps: 1_000_000,
  funcs: 10_000,
  updates: 10_000,
  directives: 5000,
  /** Each directive copies the Func's list of loops. */
  directivesOfFunc: 100,
  dimensions: 6,
  arrayElements: 2 ** 31,
  errors: 20,
  /** Statements refused, counting each pass of a loop. */
  refusals: 100,
  /** Statements abandoned since they depend on a refused one. */
  consequences: 1000,
} as const;

/** Reading cannot usefully go on. */
export class LimitExceeded extends PimcError {
  constructor(message: string, span: Span | undefined, help: string) {
    super([{ severity: 'error', message, span, help }]);
  }
}

const USE_AN_RDOM = 'use an RDom in place of a long `for`';

/** The cause, with `#` for the limit, and the fix. */
const REFUSALS = {
  nameCharacters: ['this name or number has more than # characters', 'shorten it'],
  nesting: ['brackets and blocks are nested more than # deep', 'name the inner parts with `Expr` or `Func`'],
  expressionDepth: [
    'this expression is more than # operations deep',
    'break it into several Funcs, or write a long sum as `sum` over an RDom',
  ],
  reductionDepth: [
    'reductions are nested more than # deep, counting their RVars and conditions',
    'make the inner ones Funcs',
  ],
  conditions: ['this RDom has more than # conditions', 'compute them in a bool Func, and test that'],
  nestedDomains: ['RDoms are nested more than # deep', 'compute the inner part in a Func of its own'],
  tupleParts: ['this tuple has more than # parts', 'give the Func one more dimension instead'],
  iterations: ['the program has more than # `iterate` blocks', 'nest one `iterate` in another, in place of a `for`'],
  statements: [
    'the program unrolls to more than # statements',
    'check that each `for` ends; it is unrolled at compile time, so use an RDom for a long loop',
  ],
  expansionSteps: [
    'the program expands to more than # operations',
    `${USE_AN_RDOM}, or a Func in place of a macro that is expanded many times`,
  ],
  funcs: ['the program has more than # Funcs', USE_AN_RDOM],
  updates: ['the program has more than # updates', USE_AN_RDOM],
  directives: ['the schedule has more than # directives', 'leave more Funcs to the default schedule'],
  directivesOfFunc: ['this Func has more than # directives', 'check that no `for` repeats them'],
  errors: ['stopped after # errors', 'mend these, and run again'],
  refusals: ['stopped, since statement after statement fails from the same errors', 'mend them, and run again'],
} as const;

export function exceeded(limit: keyof typeof REFUSALS, span?: Span): LimitExceeded {
  const [cause, help] = REFUSALS[limit];
  return new LimitExceeded(cause.replace('#', String(LIMITS[limit])), span, help);
}
