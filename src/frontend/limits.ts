/** What a program may not exceed. Each limit is far above real programs, and keeps time, memory and stack bounded. */
export const LIMITS = {
  sourceCharacters: 2_000_000,
  /** Brackets and blocks within each other. */
  nesting: 100,
  /** Operations from the root of an expression to a leaf, once macros and Exprs are expanded. */
  expressionDepth: 1000,
  /** Statements and loop iterations run while unrolling. */
  statements: 100_000,
  /** Operations and operands evaluated while unrolling and expanding. */
  expansionSteps: 1_000_000,
  funcs: 10_000,
  directives: 5000,
  dimensions: 4,
  arrayElements: 2 ** 31,
  errors: 20,
} as const;
