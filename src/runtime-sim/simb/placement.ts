/** The host's part: putting arrays in the banks by their layouts, and reading them back. */
import { VECTOR_BYTES, WORD_BYTES } from '../../isa/simb/instructions.js';
import { peCount } from '../../isa/simb/machine.js';
import type { BufferLayout, DimensionLayout } from '../../isa/simb/manifest.js';
import { refuse } from '../../support/diagnostic.js';
import { allocateArray, elementCount, type NdArray, type TypedArray } from '../../support/nd-array.js';
import { isFloat } from '../../support/scalar-type.js';
import type { Device } from './device.js';
import { Limit } from './protocol.js';

/** What each coordinate of one dimension adds to an element's PE and address. */
interface Offsets {
  readonly pes: Int32Array;
  readonly bytes: Int32Array;
}

export class HostLink {
  /** Pointers to a batch's values, and to where each belongs. */
  private readonly words: number;
  private readonly pes: number;
  private readonly addresses: number;

  constructor(private readonly device: Device) {
    this.words = device.allocate(Limit.Batch * WORD_BYTES);
    this.pes = device.allocate(Limit.Batch * WORD_BYTES);
    this.addresses = device.allocate(Limit.Batch * WORD_BYTES);
  }

  place(layout: BufferLayout, array: NdArray): void {
    const shape = layout.extents.toReversed();
    if (array.dtype !== layout.type || String(array.shape) !== String(shape)) {
      refuse(`\`${layout.name}\` is ${array.dtype}[${array.shape}], but its layout is for ${layout.type}[${shape}]`);
    }
    const { device, words, pes, addresses } = this;
    const values = asIntegers(array);
    this.forEachBatch(layout, (first, count) => {
      device.wordsAt(words, count).set(values.subarray(first, first + count));
      if (layout.broadcast) device.wasm.broadcast(words, addresses, count);
      else device.wasm.transfer(true, words, pes, addresses, count);
    });
  }

  collect(layout: BufferLayout): NdArray {
    const { device, words, pes, addresses } = this;
    let array: NdArray | undefined;
    const allocated = () => allocateArray(layout.type, layout.extents.toReversed());
    // Allocated only once the layout has passed its checks.
    this.forEachBatch(layout, (first, count) => {
      array ??= allocated();
      device.wasm.transfer(false, words, pes, addresses, count);
      asIntegers(array).set(device.wordsAt(words, count), first);
    });
    return array ?? allocated();
  }

  /** Fills in the PEs and addresses of each run of elements, in the array's order, before it is visited. */
  private forEachBatch(layout: BufferLayout, visit: (first: number, count: number) => void): void {
    const [inner = { pes: Int32Array.of(0), bytes: Int32Array.of(0) }, ...outer] = this.checkedOffsets(layout);
    const total = elementCount(layout.extents);
    const coordinates = outer.map(() => 0);
    let x = 0;
    for (let first = 0; first < total; first += Limit.Batch) {
      const count = Math.min(Limit.Batch, total - first);
      const pes = this.device.wordsAt(this.pes, count);
      const addresses = this.device.wordsAt(this.addresses, count);
      for (let filled = 0; filled < count; ) {
        let pe = 0;
        let address = layout.base;
        for (let axis = 0; axis < outer.length; axis++) {
          pe += outer[axis].pes[coordinates[axis]];
          address += outer[axis].bytes[coordinates[axis]];
        }
        const run = Math.min(count - filled, inner.pes.length - x);
        addInto(pes, filled, inner.pes, x, run, pe);
        addInto(addresses, filled, inner.bytes, x, run, address);
        filled += run;
        x = (x + run) % inner.pes.length;
        for (let axis = 0; x === 0 && axis < outer.length; axis++) {
          if (++coordinates[axis] < outer[axis].pes.length) break;
          coordinates[axis] = 0;
        }
      }
      visit(first, count);
    }
  }

  private checkedOffsets(layout: BufferLayout): Offsets[] {
    const { machine } = this.device;
    const wrong = (problem: string): never => refuse(`the layout of \`${layout.name}\` ${problem}`);
    if (isFloat(layout.type) && layout.type !== 'f32')
      wrong(`holds ${layout.type}, but a SIMB word holds f32 or an integer`);
    if (elementCount(layout.extents) * WORD_BYTES > 2 ** 32) wrong('takes more than the 4 GB that the simulator has');
    const offsets = layout.dimensions.map((dimension, axis) => offsetsOf(dimension, layout.extents[axis], wrong));
    const alignment = layout.broadcast ? VECTOR_BYTES : WORD_BYTES;
    const isAligned = (bytes: number) => bytes % alignment === 0;
    if (!isAligned(layout.base) || !offsets.every(({ bytes }) => bytes.every(isAligned))) {
      wrong(`has addresses that are not multiples of ${alignment}`);
    }
    const [lowestPe, highestPe] = rangeOfSums(offsets.map(({ pes }) => pes));
    if (lowestPe < 0 || highestPe >= peCount(machine)) wrong(`reaches outside the machine's ${peCount(machine)} PEs`);
    const [lowest, highest] = rangeOfSums(offsets.map(({ bytes }) => bytes));
    if (layout.base + lowest < 0 || layout.base + highest >= machine.bankBytes) {
      wrong(`reaches outside a bank's ${machine.bankBytes} bytes`);
    }
    return offsets;
  }
}

function offsetsOf(dimension: DimensionLayout, extent: number, wrong: (problem: string) => never): Offsets {
  const { origin, tile, spacing, stride, digits } = dimension;
  const offsets = { pes: new Int32Array(extent), bytes: new Int32Array(extent) };
  if (origin > 0) wrong(`starts at coordinate ${origin}, and so leaves out coordinate 0`);
  for (let x = 0; x < extent; x++) {
    let position = Math.floor((x - origin) / tile) * spacing;
    let pe = 0;
    let address = ((x - origin) % tile) * stride;
    for (const { count, pes, bytes } of digits) {
      pe += (position % count) * pes;
      address += (position % count) * bytes;
      position = Math.floor(position / count);
    }
    if (position !== 0) wrong(`has too few digits for coordinate ${x}`);
    if (pe !== (pe | 0) || address !== (address | 0)) wrong('reaches outside the machine');
    offsets.pes[x] = pe;
    offsets.bytes[x] = address;
  }
  return offsets;
}

function rangeOfSums(terms: readonly Int32Array[]): [lowest: number, highest: number] {
  const total = (pick: (a: number, b: number) => number) =>
    terms.reduce((sum, values) => sum + values.reduce((a, b) => pick(a, b)), 0);
  return [total(Math.min), total(Math.max)];
}

function addInto(to: Int32Array, at: number, from: Int32Array, start: number, count: number, addend: number): void {
  for (let index = 0; index < count; index++) to[at + index] = from[start + index] + addend;
}

/** Copying between integer arrays extends or truncates as a word needs; floats must go as their bits. */
const asIntegers = ({ dtype, data }: NdArray): TypedArray =>
  dtype === 'f32' ? new Int32Array(data.buffer, data.byteOffset, data.length) : data;
