import type { AmcManifest } from '../../isa/amc/manifest.js';
import { type Footprint, GIGABYTE } from '../limits.js';

export const MOST_DEVICE_BYTES = 2 * GIGABYTE;

export const amcFootprint = ({ bytesInUse, steps }: AmcManifest): Footprint => ({
  deviceBytes: bytesInUse,
  mostDeviceBytes: MOST_DEVICE_BYTES,
  isResident: true,
  arrays: steps.flatMap((step) => (step.kind === 'collect' ? [{ ...step.buffer, name: step.buffer.array }] : [])),
});
