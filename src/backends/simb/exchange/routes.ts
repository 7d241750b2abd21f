/** The way that each hop of a route takes: within a PE, through the PGSM, through the VSM, or by `req`. */
import { VECTOR_BYTES, WORD_BYTES } from '../../../isa/simb/instructions.js';
import { groupBy, remember } from '../../../support/collections.js';
import { type Grid, maskBitOf } from '../plan/grid.js';
import type { Route } from './jobs.js';

export type Way = 'own' | 'pgsm' | 'vsm' | 'req';

/** One instruction that brings some lanes to some PEs. */
export interface Pickup {
  readonly way: Way;
  readonly lanes: number;
  /** For each PE that takes part, by its bit: where it reads, in bytes from the start of the mailbox or arrivals. */
  readonly offsets: ReadonlyMap<number, number>;
}

export interface Remote {
  readonly vault: number;
  /** The PE's bit within that vault. */
  readonly pe: number;
}

export interface Wiring {
  /** `simb_mask`s of the PEs that load the source, for each way, and of those that store the destination. */
  readonly senders: Readonly<Record<Exclude<Way, 'req'>, number>>;
  readonly receivers: number;
  /** The vectors to request, in the order in which they lie in the VSM. */
  readonly remotes: readonly Remote[];
  readonly pickups: readonly Pickup[];
}

export const maskOf = (bits: Iterable<number>): number => [...new Set(bits)].reduce((mask, bit) => mask + 2 ** bit, 0);

/** `others` are the units within a vault, along the other axis, that each do the same. */
export function wire(route: Route, grid: Grid, axis: number, others: readonly number[]): Wiring {
  const { pes } = grid.machine;
  const remotes = new Map<string, Remote & { slot: number }>();
  const wires = others.flatMap((other) =>
    route.hops.map(({ lanes, shift, vault, ...hop }) => {
      const [to, from] = [hop.to, hop.from].map(
        (unit) => maskBitOf(grid, axis, unit) + maskBitOf(grid, 1 - axis, other),
      );
      const inGroup = Math.floor(to / pes) === Math.floor(from / pes);
      const way: Way = vault !== undefined ? 'req' : to === from && shift === 0 ? 'own' : inGroup ? 'pgsm' : 'vsm';
      const slot =
        vault !== undefined
          ? remember(remotes, `${vault} ${from}`, () => ({ vault, pe: from, slot: remotes.size })).slot
          : way === 'pgsm'
            ? from % pes
            : from;
      return { to, from, way, lanes, offset: slot * VECTOR_BYTES + shift * WORD_BYTES };
    }),
  );
  const sending = (way: Way): number => maskOf(wires.flatMap((wire) => (wire.way === way ? wire.from : [])));
  return {
    senders: { own: sending('own'), pgsm: sending('pgsm'), vsm: sending('vsm') },
    receivers: maskOf(wires.map((wire) => wire.to)),
    remotes: [...remotes.values()],
    pickups: [...groupBy(wires, ({ way, lanes }) => `${way} ${lanes}`).values()].map((same) => ({
      way: same[0].way,
      lanes: same[0].lanes,
      offsets: new Map(same.map(({ to, offset }) => [to, offset])),
    })),
  };
}
