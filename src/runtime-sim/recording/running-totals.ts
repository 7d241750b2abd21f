/** Turns counts that rise through a whole run into those of each launch. */
export class RunningTotals {
  private last: ArrayLike<number> = [];

  /** How much each has risen since the last call. It keeps `now`. */
  riseTo(now: ArrayLike<number>): Float64Array {
    const { last } = this;
    this.last = now;
    return Float64Array.from(now, (count, at) => count - (last[at] ?? 0));
  }
}
