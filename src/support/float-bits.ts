/** Floats of up to 32 bits as their bit patterns, which are unsigned. The bits of a NaN are not kept either way. */
import { codecOf, type ScalarType } from './scalar-type.js';

const QUIET_NAN = 0x7fc00000;

const single = new Float32Array(1);
const singleBits = new Uint32Array(single.buffer);

/** Every NaN gives the positive quiet one with no payload. */
export function bitsOfFloat(type: ScalarType, value: number): number {
  const codec = codecOf(type);
  if (codec) return codec.bitsOf(value);
  single[0] = value;
  return Number.isNaN(value) ? QUIET_NAN : singleBits[0];
}

/** The pattern may be sign-extended. */
export function floatOfBits(type: ScalarType, bits: number): number {
  const codec = codecOf(type);
  if (codec) return codec.values()[bits & 0xffff];
  singleBits[0] = bits;
  return single[0];
}
