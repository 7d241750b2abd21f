/** The fields of a binary encoding: packed from bit 0 of byte 0 up, so a field of whole bytes is little-endian. */
import { refuse } from '../support/diagnostic.js';

const BYTE_BITS = 8;

export class BitWriter {
  private bytes = new Uint8Array(256);
  private bit = 0;

  /** The low bits of `value`, up to 32 of them, so a negative one wraps. */
  put(value: number, bits: number): void {
    if (this.bit + bits > this.bytes.length * BYTE_BITS) this.grow();
    for (let done = 0; done < bits; ) {
      const shift = this.bit % BYTE_BITS;
      const count = Math.min(BYTE_BITS - shift, bits - done);
      this.bytes[this.bit >>> 3] |= ((value >>> done) & ((1 << count) - 1)) << shift;
      this.bit += count;
      done += count;
    }
  }

  /** Pads with zeros to a multiple of `bits`. */
  align(bits: number): void {
    this.bit = Math.ceil(this.bit / bits) * bits;
    if (this.bit > this.bytes.length * BYTE_BITS) this.grow();
  }

  finish(): Uint8Array {
    return this.bytes.slice(0, Math.ceil(this.bit / BYTE_BITS));
  }

  private grow(): void {
    const larger = new Uint8Array(2 * this.bytes.length);
    larger.set(this.bytes);
    this.bytes = larger;
  }
}

export class BitReader {
  private bit = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get isAtEnd(): boolean {
    return this.bit === this.bytes.length * BYTE_BITS;
  }

  /** Unsigned. */
  take(bits: number): number {
    if (this.bit + bits > this.bytes.length * BYTE_BITS) refuse('the binary is cut short');
    let value = 0;
    for (let done = 0; done < bits; done++, this.bit++) {
      value |= ((this.bytes[this.bit >>> 3] >> (this.bit % BYTE_BITS)) & 1) << done;
    }
    return value >>> 0;
  }

  align(bits: number): void {
    while (this.bit % bits !== 0) this.take(1);
  }
}
