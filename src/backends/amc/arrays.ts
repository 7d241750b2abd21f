/** Where arrays lie in the cube: the order of their dimensions, their addresses, and the quadrants of their pages. */
import type { Call } from '../../ir/expr.js';
import { type Box, extentOf } from '../../ir/pipeline.js';
import { REQUEST_BYTES } from '../../isa/amc/instructions.js';
import { type AmcMachine, QUADRANTS, VAULTS } from '../../isa/amc/machine.js';
import type { Buffer, Home } from '../../isa/amc/manifest.js';
import { readsData } from '../../passes/simplify.js';
import { refuse } from '../../support/diagnostic.js';
import { roundUp, upTo } from '../../support/integers.js';
import { present } from '../../support/invariant.js';
import { bytesOf } from '../../support/scalar-type.js';
import { lanesOf, reads, type Tiling } from './tiling.js';

const PAGE_BYTES = 4096;
const MOST_BYTES = 2 ** 31;
const LANES_A_QUADRANT = VAULTS / QUADRANTS;
/** Rows this far apart would all start in one vault, so they get padding. */
const ALIASING = { every: 1024, padding: 256 };

interface Block {
  readonly address: number;
  readonly bytes: number;
}

export interface Stored {
  readonly region: Box;
  /** The address of the region's first point. */
  readonly address: number;
  readonly strides: readonly number[];
  readonly innermost: number;
  readonly type: Call['type'];
  readonly block: Block;
}

export type Use = Pick<Call, 'name' | 'type' | 'args' | 'span'>;

export class Arrays {
  readonly homes: Home[] = [];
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
  allocate({ name, type, args, span }: Use, tiling: Tiling): void {
    const region = present(this.regions.get(name), `the region of ${name}`);
    const guides = [...tiling.filter(({ length }) => length > 1), ...tiling.filter(({ copies }) => copies > 1)];
    const [innermost = 0] = guides.map(({ dim }) => args.findIndex((arg) => reads(arg, dim))).filter((at) => at >= 0);
    const order = upTo(region.length).sort((a, b) => Number(b === innermost) - Number(a === innermost));
    const strides = region.map(() => 0);
    let bytes = bytesOf(type);
    for (const dim of order) {
      if (bytes >= 4 * REQUEST_BYTES) bytes = roundUp(bytes, REQUEST_BYTES);
      if (bytes % ALIASING.every === 0 && extentOf(region[dim]) > 1) bytes += ALIASING.padding;
      strides[dim] = bytes;
      bytes *= Math.max(1, extentOf(region[dim]));
    }

    const reused = this.released.findIndex((block) => block.bytes >= bytes && block.bytes <= 1.25 * bytes);
    const block = reused >= 0 ? this.released.splice(reused, 1)[0] : this.reserve(bytes);
    if (this.bytesInUse > MOST_BYTES) {
      refuse(
        `with \`${name}\` the arrays take ${Math.ceil(this.bytesInUse / 2 ** 20)} MiB, and the limit is ${MOST_BYTES / 2 ** 20}`,
        {
          span,
          help: 'use smaller arrays, or `compute_inline()` for a large intermediate',
        },
      );
    }
    if (reused < 0)
      this.settle(
        block,
        order
          .map((dim) => args[dim])
          .filter((_, at) => extentOf(region[order[at]]) > 1)
          .at(-1),
        tiling,
      );
    this.stored.set(name, { region, address: block.address, strides, innermost, type, block });
  }

  reserve(bytes: number): Block {
    const block = { address: this.bytesInUse, bytes: roundUp(bytes, PAGE_BYTES) };
    this.bytesInUse += block.bytes;
    return block;
  }

  release(name: string): void {
    const stored = this.stored.get(name);
    if (stored) this.released.push(stored.block);
    this.stored.delete(name);
  }

  /** The whole array, or with `extents` the part from the origin. */
  bufferOf(name: string, array = name, extents?: readonly number[]): Buffer {
    const { region, address, strides, type } = this.get(name);
    const origin = region.reduce((at, { min }, dim) => at - min * strides[dim], address);
    return { array, type, address: extents ? origin : address, extents: extents ?? region.map(extentOf), strides };
  }

  /** If the lanes go through the array in order, each quadrant gets the part that its lanes use. */
  private settle({ address, bytes }: Block, outermost: Call['args'][number] | undefined, tiling: Tiling): void {
    const lanes = lanesOf(tiling);
    const leading = tiling.findLast((cut) => cut.lanes > 1);
    const quadrants = Math.ceil(lanes / LANES_A_QUADRANT);
    const follows =
      !!outermost && !!leading && leading.lanes >= quadrants && reads(outermost, leading.dim) && !readsData(outermost);
    if (this.machine.lanes <= LANES_A_QUADRANT) this.homes.push({ from: address, to: address + bytes, quadrant: 0 });
    else if (follows && quadrants > 1) {
      const edge = (quadrant: number): number =>
        address + roundUp(bytes * Math.min(1, (quadrant * LANES_A_QUADRANT) / lanes), PAGE_BYTES);
      const homes = upTo(quadrants).map((quadrant) => ({ from: edge(quadrant), to: edge(quadrant + 1), quadrant }));
      this.homes.push(...homes.filter(({ from, to }) => from < to));
    }
  }
}
