/** What an HBM-PIM build tells the simulator beside its assembly. */
import type { Manifest, StepOf } from '../manifest.js';
import type { HbmPimMachine } from './machine.js';
import type { Ordering, Parity } from './program.js';

/**
 * A run of an array's elements. Its value, below `limit`, is written in the mixed radix of `extents`, least
 * significant first, and each digit moves on by its stride in the array's data.
 */
export interface Index {
  readonly limit: number;
  readonly extents: readonly number[];
  readonly strides: readonly number[];
}

/** Each of its `count` values adds `weight` to an index (to none if `index` is -1), and these to the place. */
export interface Digit {
  readonly count: number;
  readonly index: number;
  readonly weight: number;
  /** Lanes count across a channel: `unit × 16 + lane`. */
  readonly lanes: number;
  readonly channels: number;
  readonly addresses: number;
}

/**
 * For each combination of the digits, the element at `offset + Σ indices` goes with the place `address + Σ …`.
 * Index i starts from `starts[i]`. Where an index reaches its limit there is padding, which is neither set nor read.
 */
export interface Layout {
  readonly array: string;
  readonly offset: number;
  readonly indices: readonly Index[];
  readonly starts: readonly number[];
  readonly digits: readonly Digit[];
  readonly address: number;
}

export type Transfer =
  /** Between an f16 array that the host holds and the banks. */
  | { readonly kind: 'place'; readonly layout: Layout; readonly parity: Parity }
  /** The array is made, with these extents (innermost first), if the host does not hold it yet. */
  | { readonly kind: 'collect'; readonly layout: Layout; readonly parity: Parity; readonly extents: readonly number[] }
  /** The host lines up vectors of 16 lanes to send in WRs. They cost nothing until they are sent. */
  | { readonly kind: 'feed'; readonly name: string; readonly layout: Layout; readonly vectors: number }
  /** Something else for `host.work`, whose cost is that of the transfers around it. */
  | { readonly kind: 'note'; readonly work: string };

export type Step = StepOf<Transfer>;

export interface HbmPimManifest extends Manifest<HbmPimMachine, Transfer> {
  readonly target: 'hbm-pim';
  /** Under `in-order` the pipe and the controller never reorder. The others differ only in the commands. */
  readonly ordering: Ordering;
  /** What the device's stages would stream through plain HBM: each operand once, and each result. */
  readonly streamed: { readonly readBytes: number; readonly writeBytes: number };
}
