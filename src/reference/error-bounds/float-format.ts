import type { ScalarType } from '../../support/scalar-type.js';

export interface FloatFormat {
  /** The greatest relative error of one rounding: half an ulp of 1. */
  readonly unitRoundoff: number;
  readonly smallest: number;
  readonly largest: number;
}

export function formatOf(type: ScalarType): FloatFormat {
  if (type === 'f16') return { unitRoundoff: 2 ** -11, smallest: 2 ** -24, largest: 65504 };
  if (type === 'f32') return { unitRoundoff: 2 ** -24, smallest: 2 ** -149, largest: 2 ** 128 - 2 ** 104 };
  return { unitRoundoff: 2 ** -53, smallest: Number.MIN_VALUE, largest: Number.MAX_VALUE };
}
