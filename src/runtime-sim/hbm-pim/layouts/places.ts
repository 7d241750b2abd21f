import type { Memory } from '../values/memory.js';

/** The banks of one parity, or a feed. */
export interface Places {
  readonly lanes: number;
  readonly channels: number;
  readonly addresses: number;
  /** Where in `halves()` an address starts. It may replace that array. */
  start(address: number): number;
  halves(): Uint16Array;
  /** Given if `halves()` is the engine's, which can then do the moving. */
  readonly memory?: Memory;
}

/** The two sides of a transfer. */
export interface Route {
  readonly array: Uint16Array;
  readonly places: Places;
  readonly inward: boolean;
}
