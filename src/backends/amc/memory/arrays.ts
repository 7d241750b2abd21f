/** Where arrays lie in the cube: the order of their dimensions, their addresses, and the quadrants of their pages. */
import type { Call } from '../../../ir/expr.js';
import { type Box, extentOf } from '../../../ir/pipeline.js';
import { REQUEST_BYTES } from '../../../isa/amc/instructions.js';
import { type AmcMachine, BLOCK_BYTES } from '../../../isa/amc/machine.js';
import type { AffinityRange, Buffer } from '../../../isa/amc/manifest.js';
import { refuse } from '../../../support/diagnostic.js';
import { roundUp, upTo } from '../../../support/integers.js';
import { present } from '../../../support/invariant.js';
import { bytesOf } from '../../../support/scalar-type.js';
import type { Tiling } from '../nest/tiling.js';
import { reads } from '../sizes.js';
import { affinityRangesOf, PAGE_BYTES } from './affinity-ranges.js';

const MAX_BYTES = 2 ** 31;
/** Rows this far apart would all start in one vault, so they get padding. */
const ALIASING = { every: 1024, padding: 256 };
/** A row this long starts on a request's boundary. */
const ALIGNED_ROW_BYTES = 4 * REQUEST_BYTES;
/** A row this long starts on a block, so that its vectors open the fewest DRAM rows. */
const LONG_ROW_BYTES = 16 * BLOCK_BYTES;

/** A released block is used again for an array that needs nearly all of it. */
const MAX_REUSE_WASTE = 1.25;

interface Block {
  readonly address: number;
  readonly bytes: number;
}

/** Its address is that of the region's first point. */
export interface Stored extends Block {
  readonly region: Box;
  readonly strides: readonly number[];
  readonly innermost: number;
  readonly type: Call['type'];
}

export type Use = Pick<Call, 'name' | 'type' | 'args' | 'span'>;

export class Arrays {
  readonly affinityRanges: AffinityRange[] = [];
  bytesInUse: number;
  private readonly stored = new Map<string, Stored>();
  private readonly released: Block[] = [];

  constructor(
    readonly regions: Map<string, Box>,
    private readonly machine: AmcMachine,
    reservedBytes: number,
  ) {
    this.bytesInUse = roundUp(reservedBytes + 1, PAGE_BYTES);
  }

  find(name: string): Stored | undefined {
    return this.stored.get(name);
  }

  get(name: string): Stored {
    return present(this.stored.get(name), `the place of ${name}`);
  }

  /** Lays an array out for its first use: contiguous along the vectors, or else along the unrolled copies. */
  allocate({ name, type, args, span }: Use, tiling: Tiling, mayReuse = true): void {
    const region = present(this.regions.get(name), `the region of ${name}`);
    const guides = [...tiling.filter(({ length }) => length > 1), ...tiling.filter(({ copies }) => copies > 1)];
    const [innermost = 0] = guides.map(({ dim }) => args.findIndex((arg) => reads(arg, dim))).filter((at) => at >= 0);
    const order = upTo(region.length).sort((a, b) => Number(b === innermost) - Number(a === innermost));
    const strides = region.map(() => 0);
    let bytes = bytesOf(type);
    for (const dim of order) {
      if (bytes >= ALIGNED_ROW_BYTES) bytes = roundUp(bytes, REQUEST_BYTES);
      if (bytes >= LONG_ROW_BYTES && extentOf(region[dim]) > 1) bytes = roundUp(bytes, BLOCK_BYTES);
      if (bytes % ALIASING.every === 0 && extentOf(region[dim]) > 1) bytes += ALIASING.padding;
      strides[dim] = bytes;
      bytes *= Math.max(1, extentOf(region[dim]));
    }

    const fits = (block: Block): boolean => block.bytes >= bytes && block.bytes <= MAX_REUSE_WASTE * bytes;
    const reused = mayReuse ? this.released.findIndex(fits) : -1;
    const block = reused >= 0 ? this.released.splice(reused, 1)[0] : this.reserve(bytes);
    if (this.bytesInUse > MAX_BYTES) {
      const [needed, limit] = [this.bytesInUse, MAX_BYTES].map((size) => Math.ceil(size / 2 ** 20));
      refuse(`with \`${name}\` the arrays take ${needed} MiB, and the limit is ${limit}`, {
        span,
        help: 'use smaller arrays, or `compute_inline()` for a large intermediate',
      });
    }
    const stored = { ...block, region, strides, innermost, type };
    this.stored.set(name, stored);
    if (reused < 0) this.affinityRanges.push(...affinityRangesOf(stored, args, tiling, this.machine));
  }

  /** Lets loads reach past both ends of a contiguous dimension, if that keeps them within the bytes in use. */
  allowOverrun(name: string, dim: number, elements: number): boolean {
    const { address, bytes, strides, innermost } = this.get(name);
    const overrun = elements * strides[dim];
    // The first page holds the Params, so no array starts within it.
    if (dim !== innermost || overrun > PAGE_BYTES) return false;
    if (address + bytes + overrun > this.bytesInUse) this.reserve(overrun);
    return true;
  }

  reserve(bytes: number): Block {
    const block = { address: this.bytesInUse, bytes: roundUp(bytes, PAGE_BYTES) };
    this.bytesInUse += block.bytes;
    return block;
  }

  release(name: string): void {
    const stored = this.stored.get(name);
    if (stored) this.released.push(stored);
    this.stored.delete(name);
  }

  /** The whole array, or with `extents` the part from the origin. */
  bufferOf(name: string, array = name, extents?: readonly number[]): Buffer {
    const { region, address, strides, type } = this.get(name);
    const origin = region.reduce((at, { min }, dim) => at - min * strides[dim], address);
    return { array, type, address: extents ? origin : address, extents: extents ?? region.map(extentOf), strides };
  }
}
