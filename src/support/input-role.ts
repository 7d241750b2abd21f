/** What an Input's values are used for, which decides the random data that it gets when it is not bound. */
export interface InputRole {
  readonly feedsFloatSum: boolean;
  /** It feeds a float sum, in a program where such sums go on to `exp`, `tanh` or `erf`. */
  readonly feedsActivation?: boolean;
  /** It holds the offsets, counts or indices of a sparse structure. */
  readonly range?: IntegerRange;
}

export interface IntegerRange {
  readonly min: number;
  readonly max: number;
  /** Each line rises from `min` to `max`. */
  readonly isAscending?: boolean;
}
