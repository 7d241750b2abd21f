/** What an Input's values are used for, which decides the random data that it gets when it is not bound. */
export interface InputRole {
  readonly feedsFloatSum: boolean;
  /** It feeds a float sum, in a program where such sums go on to `exp`, `tanh` or `erf`. */
  readonly feedsActivation?: boolean;
}
