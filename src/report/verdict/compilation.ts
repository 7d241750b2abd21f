/** How a build was made. A build does not record this, so only `run` knows it. */
export interface Compilation {
  readonly file: string;
  /** The compiler's flags that were given, such as `--regalloc min`. */
  readonly switches: readonly string[];
  /** All the flags that chose the machine, the sizes, the data and the compiler's switches, quoted for a shell. */
  readonly flags: readonly string[];
  /** For each Func that a statement can reach, the name that does so. The fields below go by those names. */
  readonly writtenNames: ReadonlyMap<string, string>;
  /** The loop directives of each Func that the schedule names. `tile` and `ipim_tile` count as what they are made of. */
  readonly directives: ReadonlyMap<string, readonly string[]>;
  /** The Funcs with `compute_root()` that could take `compute_inline()` instead, and are read in few places. */
  readonly inlinable: readonly string[];
}
