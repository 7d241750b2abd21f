/** What a SIMB build tells the simulator beside its assembly. */
import type { ScalarType } from '../../support/scalar-type.js';
import type { ArraySignature } from '../arrays.js';
import type { SimbMachine } from './machine.js';

/** One digit of a tile's position. Each step of it moves on by so many PEs and so many bytes of the bank. */
export interface Digit {
  readonly count: number;
  readonly pes: number;
  readonly bytes: number;
}

/**
 * Coordinate x lies at offset `(x - origin) % tile` of tile `(x - origin) / tile`. That tile's position,
 * its number times `spacing`, is written in `digits`, least significant first.
 */
export interface DimensionLayout {
  readonly origin: number;
  readonly tile: number;
  readonly spacing: number;
  /** Bytes from one offset to the next. */
  readonly stride: number;
  readonly digits: readonly Digit[];
}

/**
 * Each element takes one 32-bit word, narrow integers extended. Its PE, `((cube * vaults + vault) * groups + group)
 * * pes + pe`, and its address are sums over the dimensions.
 */
export interface BufferLayout {
  readonly name: string;
  readonly type: ScalarType;
  /** Innermost first; coordinates run from 0. */
  readonly extents: readonly number[];
  readonly base: number;
  readonly dimensions: readonly DimensionLayout[];
  /** A small table: each element fills a whole vector, in every PE. */
  readonly broadcast?: boolean;
}

export type Step =
  /** The host writes the array of this layout's name into the banks, or reads it from them. */
  | { readonly kind: 'place' | 'collect'; readonly buffer: BufferLayout }
  /** Runs `<kernel>.asm`; its cycles count towards `stage`. */
  | { readonly kind: 'kernel'; readonly kernel: string; readonly stage: string }
  /** Runs the loop program `<program>.host.json` on arrays that the host holds. */
  | { readonly kind: 'host'; readonly program: string; readonly stage: string };

export interface ParamSlot {
  readonly name: string;
  readonly type: ScalarType;
  readonly default?: number;
  /** Before each kernel the host puts the value in all four words at this address of every VSM. */
  readonly vsmAddress: number;
}

export interface SimbManifest {
  readonly formatVersion: 1;
  readonly target: 'simb';
  /** The preset's or the file's name. */
  readonly machineName: string;
  readonly machine: SimbMachine;
  /** `feedsFloatSum` tells which kind of random data an unbound input gets. */
  readonly inputs: readonly (ArraySignature & { readonly feedsFloatSum: boolean })[];
  readonly outputs: readonly ArraySignature[];
  readonly params: readonly ParamSlot[];
  /** Bank addresses below this are in use, for each vault. The simulator allocates them ahead, and others on demand. */
  readonly bankBytesInUse: readonly number[];
  readonly steps: readonly Step[];
  readonly bound: { readonly cycles: number; readonly limitedBy: string };
}
