/** Gives each slot its addresses, so that one parity opens its next row while the other computes. */
import type { HbmPimMachine } from '../../../isa/hbm-pim/machine.js';
import type { Parity } from '../../../isa/hbm-pim/program.js';
import { lcm, roundUp, upTo } from '../../../support/integers.js';
import { present } from '../../../support/invariant.js';
import { isSent, type Mac, type PointCode, type Reads, slotsOf } from '../code/point-code.js';
import type { Slot } from '../code/select.js';
import { type Pitches, records, type WayRange } from '../transfers/layouts.js';
import { type Axis, moves, type Tiling } from './tiling.js';

export const opposite = (parity: Parity): Parity => (parity === 'even' ? 'odd' : 'even');

export interface Home extends Pitches {
  readonly parity: Parity;
  /** Its second way lies in the other parity. */
  readonly straddles?: boolean;
}

export const parityOf = ({ parity, straddles }: Pick<Home, 'parity' | 'straddles'>, way: number): Parity =>
  straddles && way === 1 ? opposite(parity) : parity;

/** The first free address of each parity. */
export type FreeFrom = Record<Parity, number>;

export class Storage {
  readonly free: FreeFrom;
  private readonly homes = new Map<Slot, Home>();
  private nextParity: Parity = 'even';
  /** A MAC's weights, cut into rows of alternating parity. */
  readonly weightRows: (WayRange & { readonly parity: Parity })[] = [];

  constructor(
    code: PointCode,
    private readonly reads: Reads,
    private readonly tiling: Tiling,
    private readonly machine: HbmPimMachine,
    free: FreeFrom,
    /** Each change of parity takes another instruction, and so an ordering primitive. */
    private readonly alternatesWeights: boolean,
  ) {
    this.free = { ...free };
    const ways = Math.max(...tiling.map((spread) => spread.ways));
    this.placeSlots(slotsOf(code), code.mac ? 1 : ways, !!code.mac);
    if (code.mac) this.placeWeights(code.mac, ways);
  }

  homeOf(slot: Slot): Home {
    return present(this.homes.get(slot), 'the home of a slot');
  }

  /** Room for one copy of a sum's accumulators for each trip of the outer loops. */
  placeAccumulators(): Home {
    const { trips, addresses } = records(this.tiling, this.machine.grfEntries, (axis) => !axis.isSummed);
    return { parity: this.nextParity, address: this.take([this.nextParity], addresses), way: 1, trips };
  }

  private isMoved({ read, result }: Slot): (axis: Axis) => boolean {
    return (axis) => (read ? moves(present(this.reads.get(read), read.name), axis) : !!result);
  }

  /** Slots that are used one after another, and that the same loops move, share a row. */
  private placeSlots(slots: readonly Slot[], ways: number, weightsFollow: boolean): void {
    const { grfEntries, dram } = this.machine;
    const width = ways * grfEntries;
    const own = slots.filter(({ twin }) => !twin);
    const hasTwins = own.length < slots.length;
    const rows = Math.ceil(own.length / Math.max(1, Math.floor(dram.columns / width)));
    // With an odd number of rows, a trip would end in the parity where the next one starts.
    const perRow = Math.ceil(own.length / (hasTwins || weightsFollow ? rows : roundUp(rows, 2)));
    const loopsOf = (slot: Slot): string =>
      this.tiling.map(({ axis, trips }) => trips > 1 && this.isMoved(slot)(axis)).join();
    const groups: Slot[][] = [];
    for (const slot of own) {
      const last = groups.at(-1);
      if (last && last.length < perRow && loopsOf(last[0]) === loopsOf(slot)) last.push(slot);
      else groups.push([slot]);
    }
    for (const group of groups) {
      const parity = this.alternate();
      const twins = slots.filter(({ twin }) => twin && group.includes(twin));
      const straddles =
        ways === 2 && !hasTwins && groups.length % 2 === 1 && group === groups.at(-1) && group.length === 1;
      const size = width * 2 ** Math.ceil(Math.log2(group.length));
      const { trips, addresses } = records(this.tiling, size, this.isMoved(group[0]));
      const first = this.take(twins.length > 0 || straddles ? ['even', 'odd'] : [parity], addresses);
      for (const slot of [...group, ...twins]) {
        const address = first + group.indexOf(slot.twin ?? slot) * width;
        const side = slot.twin ? opposite(parity) : parity;
        this.homes.set(slot, { parity: side, straddles, address, batch: 'addresses', way: grfEntries, trips });
      }
    }
  }

  /** A MAC takes its accumulator from the address too, so a record spans all of them. */
  private placeWeights({ weights: slot, factor }: Mac, ways: number): void {
    const { grfEntries, dram } = this.machine;
    // With no register writes in between to hide a row switch, even a short record takes both parities.
    const most = Math.min(Math.floor(dram.columns / grfEntries), isSent(factor) ? Math.ceil(ways / 2) : ways);
    const perRow = this.alternatesWeights ? Math.max(1, most) : ways;
    for (const row of upTo(Math.ceil(ways / perRow))) {
      const from = row * perRow;
      this.weightRows.push({ from, count: Math.min(perRow, ways - from), parity: this.alternate() });
    }
    const { trips, addresses } = records(this.tiling, grfEntries ** 2, this.isMoved(slot));
    const parities = this.weightRows.map(({ parity }) => parity);
    const address = this.take(parities, addresses, grfEntries ** 2);
    this.homes.set(slot, { parity: parities[0], address, batch: 'addresses', way: grfEntries, trips });
  }

  private alternate(): Parity {
    const parity = this.nextParity;
    this.nextParity = opposite(parity);
    return parity;
  }

  private take(parities: readonly Parity[], addresses: number, alignment = this.machine.grfEntries): number {
    const from = Math.max(...parities.map((parity) => this.free[parity]));
    const first = roundUp(from, lcm(alignment, this.machine.dram.columns));
    for (const parity of parities) this.free[parity] = first + addresses;
    return first;
  }
}
