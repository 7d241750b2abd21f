/** The fields of the binary encoding, little-endian and unaligned. docs/amc-machine.md has the format. */
import { BitReader, BitWriter } from '../bits.js';
import { REGISTER_FILES } from './operands.js';
import type { Register } from './program.js';

const FILE_SHIFT = 14;
const SLICE_SHIFT = 12;
/** For an element that is not there. */
const ABSENT = 0xff;
const QUIET_NAN = 0x7ff8_0000_0000_0000n;

export class FieldWriter extends BitWriter {
  /** A negative value wraps. */
  integer(size: 1 | 2 | 4, value: number): void {
    this.put(value, 8 * size);
  }

  element(element: number | undefined): void {
    this.integer(1, element ?? ABSENT);
  }

  register(register: Register | undefined): void {
    if (!register) this.integer(2, 0);
    else {
      const file = REGISTER_FILES.indexOf(register.file) + 1;
      this.integer(2, (file << FILE_SHIFT) | (register.slice << SLICE_SHIFT) | register.index);
    }
  }

  float(value: number): void {
    const view = new DataView(new ArrayBuffer(8));
    // The bits of a computed NaN vary between processors, and those of a build must not.
    if (Number.isNaN(value)) view.setBigUint64(0, QUIET_NAN, true);
    else view.setFloat64(0, value, true);
    for (const at of [0, 4]) this.integer(4, view.getUint32(at, true));
  }
}

export class FieldReader extends BitReader {
  /** Unsigned. */
  integer(size: 1 | 2 | 4): number {
    return this.take(8 * size);
  }

  element(): number | undefined {
    const element = this.integer(1);
    return element === ABSENT ? undefined : element;
  }

  register(): Register | undefined {
    const bits = this.integer(2);
    if (bits === 0) return undefined;
    const file = REGISTER_FILES[(bits >> FILE_SHIFT) - 1];
    return { file, slice: (bits >> SLICE_SHIFT) & 3, index: bits & ((1 << SLICE_SHIFT) - 1) };
  }

  float(): number {
    const view = new DataView(new ArrayBuffer(8));
    for (const at of [0, 4]) view.setUint32(at, this.integer(4), true);
    return view.getFloat64(0, true);
  }
}
