/** Images, as (H, W) or planar (C, H, W) arrays. docs/files.md gives the rule for scaling and channels. */
import type { Sharp } from 'sharp';
import { refuse } from '../support/diagnostic.js';
import { elementAt, setElement } from '../support/elements.js';
import { allocateArray, type NdArray } from '../support/nd-array.js';
import { isFloat, type ScalarType } from '../support/scalar-type.js';
import type { WantedArray } from './array-format.js';
import { printShape, type Warn } from './convert.js';

interface Codec {
  readonly encode: (image: Sharp) => Sharp;
  readonly longestSide: number;
  readonly has16Bits?: boolean;
  readonly lacksAlpha?: boolean;
}

const CODECS = {
  png: { encode: (image) => image.png(), longestSide: 1e8, has16Bits: true },
  jpeg: { encode: (image) => image.jpeg({ quality: 95 }), longestSide: 65500, lacksAlpha: true },
  tiff: { encode: (image) => image.tiff({ compression: 'lzw' }), longestSide: 1e8, has16Bits: true },
  webp: { encode: (image) => image.webp({ lossless: true, exact: true }), longestSide: 16383 },
} satisfies Record<string, Codec>;

export type ImageKind = keyof typeof CODECS;

/** sharp takes most of a second to load, so only a run that names an image pays for it. */
const loadSharp = async () => (await import('sharp')).default;

export async function decodeImage(bytes: Uint8Array, file: string, wanted: WantedArray): Promise<NdArray> {
  const rank = wanted.extents.length;
  if (rank !== 2 && rank !== 3) {
    refuse(`${file} is an image, but \`${wanted.name}\` has ${rank} dimension${rank === 1 ? '' : 's'}`, {
      help: 'an image needs an Input over (x, y) or (x, y, channel)',
    });
  }
  const { samples, width, height, step, white, isGrey } = await readPixels(bytes, file);
  const hasAlpha = step === 4;
  const channels = rank === 2 ? 1 : (wanted.extents[2] ?? (isGrey ? 1 : 3) + Number(hasAlpha));
  if (channels < 1 || channels > 4) {
    refuse(`${file} is an image, but \`${wanted.name}\` has ${channels} channels`, {
      help: `images are planar, with the channel last: \`${wanted.name}(W, H, 3)\``,
    });
  }

  // Integers that are too narrow for the samples are left to the usual conversion, which warns.
  const dtype =
    isFloat(wanted.type) || wanted.type === 'bool' || wanted.type === 'u8' ? wanted.type : white > 255 ? 'u16' : 'u8';
  const divisor = isFloat(dtype) || dtype === 'bool' ? white : dtype === 'u8' ? white / 255 : 1;
  const rounds = !isFloat(dtype);
  const array = allocateArray(dtype, rank === 2 ? [height, width] : [channels, height, width]);
  const pixels = width * height;
  for (let channel = 0; channel < channels; channel++) {
    const isAlpha = channels % 2 === 0 && channel === channels - 1;
    const isLuma = channels <= 2 && !isAlpha;
    for (let pixel = 0, at = 0; pixel < pixels; pixel++, at += step) {
      let sample = isAlpha ? (hasAlpha ? samples[at + 3] : white) : samples[at + channel];
      if (isLuma) sample = Math.round((299 * sample + 587 * samples[at + 1] + 114 * samples[at + 2]) / 1000);
      setElement(dtype, array.data, channel * pixels + pixel, rounds ? Math.round(sample / divisor) : sample / divisor);
    }
  }
  return array;
}

/** Upright and interleaved, as RGB or RGBA. */
async function readPixels(bytes: Uint8Array, file: string) {
  const sharp = await loadSharp();
  const unreadable = (error: unknown): never =>
    refuse(
      `cannot read ${file} as an image: ${(error instanceof Error ? error.message : String(error)).split('\n')[0]}`,
    );
  if (bytes.length === 0) unreadable('it is empty');
  const image = sharp(bytes, { autoOrient: true, ignoreIcc: true, failOn: 'error' });
  const { depth, channels, space } = await image.metadata().catch(unreadable);
  if (depth !== 'uchar' && depth !== 'ushort') {
    refuse(`${file} has samples of type ${depth}; only 8 and 16 unsigned bits are read`, { help: 'save it as .npy' });
  }
  const isDeep = depth === 'ushort';
  const { data, info } = await image
    .toColourspace(isDeep ? 'rgb16' : 'srgb')
    .raw({ depth })
    .toBuffer({ resolveWithObject: true })
    .catch(unreadable);
  if (info.channels < 3 || (channels > 4 && space !== 'cmyk')) unreadable(`it has ${channels} channels`);
  const samples = isDeep ? new Uint16Array(data.buffer, data.byteOffset, data.length / 2) : data;
  return {
    samples,
    width: info.width,
    height: info.height,
    step: info.channels,
    white: isDeep ? 65535 : 255,
    isGrey: channels <= 2,
  };
}

/** Why an array of this shape cannot be such an image, if it cannot. */
export function imageObstacle(kind: ImageKind, shape: readonly number[]): string | undefined {
  const codec: Codec = CODECS[kind];
  const channels = shape.length === 3 ? shape[0] : 1;
  if (shape.length < 2 || shape.length > 3 || channels > 4) {
    return `its shape is ${printShape(shape)}, and an image's is (H, W), or (C, H, W) with up to 4 channels`;
  }
  if (codec.lacksAlpha && channels % 2 === 0) return `it has ${channels} channels, and ${kind} has no alpha`;
  return Math.max(...shape) > codec.longestSide
    ? `a side of a ${kind} is at most ${codec.longestSide} pixels`
    : undefined;
}

export async function encodeImage(kind: ImageKind, array: NdArray, file: string, warn: Warn): Promise<Uint8Array> {
  const codec: Codec = CODECS[kind];
  const { dtype, shape, data } = array;
  const [width, height, channels = 1] = shape.toReversed();
  const isDeep = dtype === 'u16' && codec.has16Bits;
  const white = isDeep ? 65535 : 255;
  const scale = isDeep ? 1 : scaleToBytes(dtype);
  const samples = isDeep ? new Uint16Array(data.length) : new Uint8Array(data.length);
  const pixels = width * height;
  let clipped = 0;
  for (let channel = 0; channel < channels; channel++) {
    for (let pixel = 0; pixel < pixels; pixel++) {
      const sample = Math.round(elementAt(dtype, data, channel * pixels + pixel) * scale);
      if (!(sample >= 0 && sample <= white)) clipped++;
      samples[pixel * channels + channel] = Math.min(Math.max(sample, 0), white);
    }
  }
  if (clipped > 0) {
    const message = `${clipped} of ${data.length} values are outside 0 to ${white / scale}, and are clipped in ${file}`;
    warn({ severity: 'warning', message, help: 'a .npy file keeps every value' });
  }
  const sharp = await loadSharp();
  const raw = { width, height, channels: channels as 1 | 2 | 3 | 4 };
  const space = channels <= 2 ? (isDeep ? 'grey16' : 'b-w') : isDeep ? 'rgb16' : 'srgb';
  return codec.encode(sharp(samples, { raw, limitInputPixels: false }).toColourspace(space)).toBuffer();
}

export function scaleToBytes(dtype: ScalarType): number {
  if (isFloat(dtype) || dtype === 'bool') return 255;
  return dtype === 'u16' ? 1 / 257 : 1;
}
