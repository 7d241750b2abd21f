/** What an AMC build tells the simulator beside its assembly. */
import type { ArraySignature } from '../arrays.js';
import type { AmcMachine } from './machine.js';

/** An array of the host's in the cube: its element (i, j, …) is at the byte `address + i × strides[0] + …`. */
export interface Buffer {
  readonly array: string;
  readonly type: ArraySignature['type'];
  readonly address: number;
  /** Innermost first. */
  readonly extents: readonly number[];
  readonly strides: readonly number[];
}

export type Step =
  | { readonly kind: 'place' | 'collect'; readonly buffer: Buffer }
  /** Runs `<kernel>.asm` until all its lanes have halted and their stores have drained. */
  | { readonly kind: 'kernel'; readonly kernel: string; readonly stage: string }
  /** Runs `<program>.host.json`. */
  | { readonly kind: 'host'; readonly program: string; readonly stage: string };

/** Bytes `from` to `to - 1`, both multiples of 4096, go round the vaults of one quadrant; all others round the cube's. */
export interface Home {
  readonly from: number;
  readonly to: number;
  readonly quadrant: number;
}

/** What the scheduler made of one innermost loop. Times are in cycles. */
export interface LoopSchedule {
  readonly kernel: string;
  readonly loop: string;
  readonly trips: number;
  readonly pipelined: boolean;
  readonly ii: number;
  readonly resourceBound: number;
  readonly recurrenceBound: number;
  readonly stages: number;
  /** The least distance from a load to its first use; 0 with no load. */
  readonly loadToUse: number;
  readonly spills: number;
}

export interface AmcManifest {
  readonly formatVersion: 1;
  readonly target: 'amc';
  readonly machineName: string;
  readonly machine: AmcMachine;
  readonly inputs: readonly (ArraySignature & { readonly feedsFloatSum: boolean })[];
  /** The host holds each under its `outputArrayName`. */
  readonly outputs: readonly ArraySignature[];
  /** The host writes each to its address before the first step. */
  readonly params: readonly (Pick<ArraySignature, 'name' | 'type'> & {
    readonly default?: number;
    readonly address: number;
  })[];
  /** An access beyond them is a fault. */
  readonly bytesInUse: number;
  /** In order of address. They count only if the machine's `affinity` is `quadrant`. */
  readonly homes: readonly Home[];
  readonly steps: readonly Step[];
  readonly loops: readonly LoopSchedule[];
  readonly bound: { readonly cycles: number; readonly limitedBy: string };
}
