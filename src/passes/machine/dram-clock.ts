import type { DramCosts, MemoryAccess } from '../../ir/machine.js';

/** Foresees when one bank serves a sequence of accesses, taken in order. Rows are guessed as if each base were 0. */
export class DramClock {
  private previous: MemoryAccess | undefined;
  private served = 0;

  constructor(private readonly costs: DramCosts) {}

  /** Gives the cycle at which the data have moved. */
  serve(access: MemoryAccess, arrival: number): number {
    const { previous, costs } = this;
    let gap = previous?.write && !access.write ? costs.writeToRead : costs.column;
    if (!previous || !this.sharesRow(previous, access)) {
      gap = previous?.write ? costs.rowSwitchAfterWrite : costs.rowSwitchAfterRead;
      arrival += costs.rowSwitchAfterRead;
    }
    this.served = Math.max(arrival, previous ? this.served + gap : 0);
    this.previous = access;
    return this.served + costs.latency;
  }

  private sharesRow(a: MemoryAccess, b: MemoryAccess): boolean {
    if (a.object !== b.object) return false;
    if (a.dram === 'scattered' || b.dram === 'scattered') return true;
    const { rowBytes } = this.costs;
    return a.base === b.base && Math.floor(a.first / rowBytes) === Math.floor(b.first / rowBytes);
  }
}
