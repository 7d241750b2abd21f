/** Half precision, which Node 20 lacks. Arrays hold f16 values as their IEEE bit patterns. */
import { f16round, getFloat16, setFloat16 } from '@petamoriken/float16';

const scratch = new DataView(new ArrayBuffer(2));
let valueOfBits: Float32Array | undefined;

/** To nearest even, in one step from f64. */
export const roundToF16: (value: number) => number = f16round;

export function encodeF16(value: number): number {
  setFloat16(scratch, 0, value);
  return scratch.getUint16(0);
}

export function decodeF16(bits: number): number {
  valueOfBits ??= tabulate();
  return valueOfBits[bits];
}

function tabulate(): Float32Array {
  const table = new Float32Array(1 << 16);
  for (let bits = 0; bits < table.length; bits++) {
    scratch.setUint16(0, bits);
    table[bits] = getFloat16(scratch, 0);
  }
  return table;
}
