/** Moves elements between an array of the host's and their places, as a `Layout` says. */
import type { Digit, Layout } from '../../isa/hbm-pim/manifest.js';
import { refuse } from '../../support/diagnostic.js';
import { cutTile, evenStride, offsetIn, tabulate } from './tiles.js';

/** The banks of one parity, or a feed. */
export interface Places {
  readonly lanes: number;
  readonly channels: number;
  readonly addresses: number;
  /** Where in `halves()` an address starts. It may replace that array. */
  start(address: number): number;
  halves(): Uint16Array;
}

/** The first element of a tile. */
interface Corner {
  readonly values: readonly number[];
  readonly lane: number;
  readonly channel: number;
  readonly address: number;
}

const largest = (table: Float64Array): number => table.reduce((a, b) => Math.max(a, b));
const smallest = (table: Float64Array): number => table.reduce((a, b) => Math.min(a, b));

/** Gives the number of elements moved. */
export function transfer(layout: Layout, array: Uint16Array, places: Places, direction: 'in' | 'out'): number {
  const { inner, outer } = cutTile(layout, places.lanes);
  const tile = new Tile(layout, inner, array, places, direction === 'in');
  const visit = (depth: number, corner: Corner): number => {
    if (corner.values.some((value, index) => value >= layout.indices[index].limit)) return 0;
    if (depth < 0) return tile.moveWhole(corner) ?? tile.moveEach(corner);
    const digit = outer[depth];
    let moved = 0;
    for (let n = 0; n < digit.count; n++) {
      moved += visit(depth - 1, {
        values: corner.values.map((value, index) => (index === digit.index ? value + n * digit.weight : value)),
        lane: corner.lane + n * digit.lanes,
        channel: corner.channel + n * digit.channels,
        address: corner.address + n * digit.addresses,
      });
    }
    return moved;
  };
  return visit(outer.length - 1, { values: layout.starts, lane: 0, channel: 0, address: layout.address });
}

/** Tables of what each element of a tile adds to its corner. */
class Tile {
  private readonly values: Float64Array[];
  private readonly lanes: Float64Array;
  private readonly channels: Float64Array;
  /** The distinct steps of address, and which of them each element takes. */
  private readonly addresses: number[];
  private readonly slots: Int32Array;
  private readonly starts: Int32Array;
  private readonly positions: Int32Array;
  /** In the array; right only if `isEven`, when every index that moves within the tile has one stride. */
  private readonly offsets: Int32Array;
  private readonly isEven: boolean;
  private readonly reach: { values: number[]; lane: number; channel: number; low: number; high: number };

  constructor(
    private readonly layout: Layout,
    digits: readonly Digit[],
    private readonly array: Uint16Array,
    private readonly places: Places,
    private readonly inward: boolean,
  ) {
    const strides = layout.indices.map(evenStride);
    const offsets = tabulate(digits, ({ index, weight }) => weight * (strides[index] ?? 0));
    const addresses = tabulate(digits, (digit) => digit.addresses);
    this.values = strides.map((_, at) => tabulate(digits, ({ index, weight }) => (index === at ? weight : 0)));
    this.lanes = tabulate(digits, (digit) => digit.lanes);
    this.channels = tabulate(digits, (digit) => digit.channels);
    this.addresses = [...new Set(addresses)];
    const slotOf = new Map(this.addresses.map((address, slot) => [address, slot]));
    this.slots = Int32Array.from(addresses, (address) => slotOf.get(address) ?? 0);
    this.starts = new Int32Array(this.addresses.length);
    this.positions = new Int32Array(tabulate(digits, (digit) => digit.channels * places.lanes + digit.lanes));
    this.offsets = new Int32Array(offsets);
    this.isEven = digits.every(({ index }) => index < 0 || strides[index] !== undefined);
    this.reach = {
      values: this.values.map(largest),
      lane: largest(this.lanes),
      channel: largest(this.channels),
      low: smallest(offsets),
      high: largest(offsets),
    };
  }

  /** The quick way, for a tile with even strides, no padding and nothing out of range. */
  moveWhole({ values, lane, channel, address }: Corner): number | undefined {
    const { layout, array, places, reach, starts, slots, positions, offsets } = this;
    if (!this.isEven || layout.indices.some(({ limit }, at) => values[at] + reach.values[at] >= limit))
      return undefined;
    const first = layout.indices.reduce((sum, index, at) => sum + offsetIn(index, values[at]), layout.offset);
    if (first + reach.low < 0 || first + reach.high >= array.length) return undefined;
    if (lane + reach.lane >= places.lanes || channel + reach.channel >= places.channels) return undefined;
    for (let slot = 0; slot < starts.length; slot++)
      starts[slot] = this.startOf(address + this.addresses[slot]) + channel * places.lanes + lane;
    const halves = places.halves();
    const size = slots.length;
    if (this.inward)
      for (let at = 0; at < size; at++) halves[starts[slots[at]] + positions[at]] = array[first + offsets[at]];
    else for (let at = 0; at < size; at++) array[first + offsets[at]] = halves[starts[slots[at]] + positions[at]];
    return size;
  }

  moveEach(corner: Corner): number {
    const { array, places, starts, slots } = this;
    let moved = 0;
    starts.fill(-1);
    for (let at = 0; at < slots.length; at++) {
      const element = this.elementAt(corner, at);
      if (element === undefined) continue;
      const lane = corner.lane + this.lanes[at];
      const channel = corner.channel + this.channels[at];
      this.checkRange('element', element, array.length);
      this.checkRange('lane', lane, places.lanes);
      this.checkRange('channel', channel, places.channels);
      const slot = slots[at];
      if (starts[slot] < 0) starts[slot] = this.startOf(corner.address + this.addresses[slot]);
      const place = starts[slot] + channel * places.lanes + lane;
      if (this.inward) places.halves()[place] = array[element];
      else array[element] = places.halves()[place];
      moved++;
    }
    return moved;
  }

  /** Nothing for padding. */
  private elementAt(corner: Corner, at: number): number | undefined {
    const { indices, offset } = this.layout;
    let element = offset;
    for (let index = 0; index < indices.length; index++) {
      const value = corner.values[index] + this.values[index][at];
      if (value >= indices[index].limit) return undefined;
      element += offsetIn(indices[index], value);
    }
    return element;
  }

  private startOf(address: number): number {
    this.checkRange('address', address, this.places.addresses);
    return this.places.start(address);
  }

  private checkRange(what: string, value: number, count: number): void {
    if (value < 0 || value >= count)
      refuse(`a layout of \`${this.layout.array}\` reaches ${what} ${value}, outside 0 to ${count - 1}`);
  }
}
