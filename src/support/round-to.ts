import { roundToF16 } from './f16.js';
import type { ScalarType } from './scalar-type.js';

/** The nearest value of a float type, ties to even. */
export function roundTo(type: ScalarType, value: number): number {
  if (type === 'f16') return roundToF16(value);
  return type === 'f32' ? Math.fround(value) : value;
}
