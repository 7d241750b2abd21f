/** What an HBM-PIM build tells the simulator beside its assembly. */
import * as z from 'zod/mini';
import { type HostStep, type KernelStep, type LoopStep, manifestPieces } from '../manifest.js';
import { perAxis, type TypeOf } from '../schema.js';
import { ORDERINGS, PARITIES } from './program.js';
import { HBM_PIM_FAMILY } from './resolve.js';

export function manifestSchema() {
  const { natural, positive, name, extents, steps, common } = manifestPieces(HBM_PIM_FAMILY);
  const parity = z.enum(PARITIES);
  // A run of an array's elements. Its value, below `limit`, is written in the mixed radix of `extents`, least
  // significant first, and each digit moves on by its stride in the array's data.
  const index = z.object({ limit: natural, extents: perAxis(positive), strides: perAxis(z.int()) });
  // Each of its `count` values adds `weight` to an index (to none if `index` is -1), and the rest to the place.
  const digit = z.object({
    count: positive,
    index: z.int().check(z.gte(-1)),
    weight: natural,
    /** Lanes count across a channel: `unit × 16 + lane`. */
    lanes: natural,
    channels: natural,
    addresses: z.int(),
  });
  // For each combination of the digits, the element at `offset + Σ indices` goes with the place `address + Σ …`.
  const layout = z.object({
    array: name,
    offset: z.int(),
    /** Where an index reaches its limit there is padding, which is neither set nor read. */
    indices: perAxis(index),
    /** Index i starts from `starts[i]`. */
    starts: z.array(natural),
    digits: perAxis(digit),
    address: natural,
  });
  const step = z.discriminatedUnion('kind', [
    // From an f16 array that the host holds to the banks.
    z.object({ kind: z.literal('place'), layout, parity }),
    // The reverse. The array is made, with these extents, if the host does not hold it yet.
    z.object({ kind: z.literal('collect'), layout, parity, extents }),
    // The host lines up vectors of 16 lanes to send in WRs. They cost nothing until they are sent.
    z.object({ kind: z.literal('feed'), name, layout, vectors: positive }),
    ...steps,
    // Something else for `host.work`, whose cost is that of the transfers around it.
    z.object({ kind: z.literal('note'), work: z.string() }),
  ]);
  return z.object({
    ...common,
    /** Under `in-order` the pipe and the controller never reorder. The others differ only in the commands. */
    ordering: z.enum(ORDERINGS),
    steps: z.array(step),
    /** What the device's stages would stream through plain HBM: each operand once, and each result. */
    streamed: z.object({ readBytes: natural, writeBytes: natural }),
    /** The same for one launch of each stage in a loop. `streamed` leaves these out. */
    streamedInLoops: z.optional(z.array(z.object({ stage: name, readBytes: natural, writeBytes: natural }))),
  });
}

export type HbmPimManifest = TypeOf<ReturnType<typeof manifestSchema>>;
export type Step = HbmPimManifest['steps'][number];
export type Transfer = Exclude<Step, KernelStep | HostStep | LoopStep>;
export type Layout = Extract<Step, { layout: unknown }>['layout'];
export type Index = Layout['indices'][number];
export type Digit = Layout['digits'][number];
