import { refuse } from '../support/diagnostic.js';
import { elementCount, type NdArray, printShape } from '../support/nd-array.js';
import { SCALAR_TYPES, storageFor } from '../support/scalar-type.js';

/** Refuses an array whose parts disagree. Callers in plain JavaScript have no types to stop them. */
export function wellFormed(what: string, array: NdArray): NdArray {
  const { dtype, shape, data }: Partial<NdArray> = array ?? {};
  if (
    !dtype ||
    !SCALAR_TYPES.includes(dtype) ||
    !Array.isArray(shape) ||
    !shape.every((n) => Number.isInteger(n) && n >= 0)
  ) {
    refuse(`${what} is not an array`, {
      help: `an array is { dtype, shape, data }, and a dtype one of ${SCALAR_TYPES.join(', ')}`,
    });
  }
  const storage = storageFor(dtype).name;
  // By tag, since an array from another realm is no instance of ours.
  if (data?.[Symbol.toStringTag] !== storage) refuse(`${what} is ${dtype}, so its data must be of class ${storage}`);
  if (data.length !== elementCount(shape)) {
    refuse(
      `${what} has shape ${printShape(shape)}, which is ${elementCount(shape)} elements, but its data have ${data.length}`,
    );
  }
  if (dtype === 'bool' && data.some((value) => value > 1)) refuse(`${what} is bool, so its data must be 0 or 1`);
  return array;
}
