/** What an AMC build tells the simulator beside its assembly. */
import * as z from 'zod/mini';
import { bytesOf } from '../../support/scalar-type.js';
import { manifestPieces } from '../manifest.js';
import { perAxis, type TypeOf } from '../schema.js';
import { AMC_FAMILY } from './resolve.js';

// Reports hold this type, and a public type cannot come from a schema: the package's users lack the types of zod.
/** What the scheduler made of one innermost loop. Times are in cycles. */
export interface LoopSchedule {
  readonly kernel: string;
  readonly loop: string;
  /** 0 if they are counted at run time. */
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

export function manifestSchema() {
  const { natural, amount, name, type, extents, param, steps, parts, common } = manifestPieces(AMC_FAMILY);
  // An array of the host's in the cube: its element (i, j, …) is at the byte `address + i × strides[0] + …`.
  const buffer = z.object({ array: name, type, address: natural, extents, strides: perAxis(z.int()) });
  const loop: z.ZodMiniType<LoopSchedule> = z.object({
    kernel: z.string(),
    loop: z.string(),
    trips: natural,
    pipelined: z.boolean(),
    ii: amount,
    resourceBound: amount,
    recurrenceBound: amount,
    stages: natural,
    loadToUse: amount,
    spills: natural,
  });
  return z.object({
    ...common,
    /** The host writes each to its address before the first step. */
    params: z.array(z.object({ ...param, address: natural })),
    /** An access beyond them is a fault. */
    bytesInUse: natural,
    /**
     * Bytes `from` to `to - 1`, both multiples of 4096, are interleaved over the vaults of one quadrant, and all others
     * over the cube's. They are in order of address, and count only if the machine's `affinity` is `quadrant`.
     */
    homes: z.array(z.object({ from: natural, to: natural, quadrant: natural })),
    steps: z.array(z.discriminatedUnion('kind', [z.object({ kind: z.enum(['place', 'collect']), buffer }), ...steps])),
    loops: z.array(loop),
    /** The algorithm's own, on the device. An older or hand-written build may not state them. */
    usefulFlops: z.optional(z.union([amount, parts])),
  });
}

export type AmcManifest = TypeOf<ReturnType<typeof manifestSchema>>;
export type AffinityRange = AmcManifest['homes'][number];
export type Step = AmcManifest['steps'][number];
export type Transfer = Extract<Step, { buffer: unknown }>;
export type Buffer = Transfer['buffer'];

/** Its first byte, and the one after its last. */
export function bytesTakenBy({ type, address, extents, strides }: Buffer): [from: number, to: number] {
  const reach = (pick: (a: number, b: number) => number): number =>
    extents.reduce((sum, extent, axis) => sum + pick(0, (extent - 1) * strides[axis]), address);
  return [reach(Math.min), reach(Math.max) + bytesOf(type)];
}
