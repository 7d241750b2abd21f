import type { NdArray } from '../../support/nd-array.js';
import type { ScalarType } from '../../support/scalar-type.js';
import { elementAt, roundTo } from '../../support/scalar-type.js';

/** Each value has the fewest digits that read back as itself. */
export function encodeCsv({ dtype, shape, data }: NdArray, delimiter = ','): Uint8Array {
  const width = shape.length === 2 ? shape[1] : 1;
  const chunks: Buffer[] = [];
  let text = '';
  for (let i = 0; i < data.length; i++) {
    text += printNumber(elementAt(dtype, data, i), dtype) + ((i + 1) % width === 0 ? '\n' : delimiter);
    if (text.length < 1 << 16 && i < data.length - 1) continue;
    chunks.push(Buffer.from(text));
    text = '';
  }
  return Buffer.concat(chunks);
}

function printNumber(value: number, type: ScalarType): string {
  if (Number.isNaN(value)) return 'nan';
  if (!Number.isFinite(value)) return value > 0 ? 'inf' : '-inf';
  if (Object.is(value, -0)) return '-0';
  if (type === 'f64' || Number.isSafeInteger(value)) return String(value);
  // Six digits print any shorter f32 too, since trailing zeros are dropped.
  for (let digits = type === 'f32' ? 6 : 1; ; digits++) {
    const short = Number(value.toPrecision(digits));
    if (roundTo(type, short) === value) return String(short);
  }
}
