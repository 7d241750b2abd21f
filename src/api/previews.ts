/** A run's inputs and outputs for the profile page: the range of each, and a small picture of those that are images. */

import { encodeImage, imageObstacle, scaleToBytes } from '../io/image.js';
import { findSharp } from '../io/sharp.js';
import type { ArrayPreview, Picture } from '../report/page/arrays.js';
import { toBase64 } from '../support/base64.js';
import { productOf } from '../support/integers.js';
import { allocateArray, type NdArray } from '../support/nd-array.js';
import { elementAt } from '../support/scalar-type.js';

const LONGEST_SIDE = 384;
/** Anything smaller or thinner is taken for a table. */
const SHORTEST_SIDE = 8;
const WIDEST_ASPECT = 16;
/** Of the inputs, and again of the outputs. */
const MAX_PICTURES = 4;
/** A filter may overshoot its range here and there, and still be best seen at its own scale. */
const MAX_CLIPPED = 0.05;
/** Data that stay below this share of white would look black. */
const DIMMEST = 1 / 16;
/** Along each side of the patch that a pixel of the picture stands for. */
const MAX_SAMPLES = 8;

interface Survey {
  readonly min: number;
  readonly max: number;
  readonly notFinite: number;
  /** Finite values beyond black or white. */
  readonly clipped: number;
}

export async function previewArrays(
  inputs: ReadonlyMap<string, NdArray>,
  outputs: ReadonlyMap<string, NdArray>,
): Promise<ArrayPreview[]> {
  const previews: ArrayPreview[] = [];
  for (const [role, arrays] of [
    ['input', inputs],
    ['output', outputs],
  ] as const) {
    let pictures = 0;
    for (const [name, array] of arrays) {
      const values = survey(array);
      const shown = imageIn(array);
      const isShown = shown && pictures++ < MAX_PICTURES && (await findSharp());
      const picture = isShown ? await draw(shown, shown === array ? values : survey(shown)) : undefined;
      previews.push({
        role,
        name,
        dtype: array.dtype,
        shape: array.shape,
        ...values,
        picture,
        ...(picture && shown !== array && { isPlane: true }),
      });
    }
  }
  return previews;
}

/** The array itself if it is an image, or else its first plane. */
function imageIn(array: NdArray): NdArray | undefined {
  if (isImage(array.shape)) return array;
  const shape = array.shape.slice(-2);
  return isImage(shape) ? { ...array, shape, data: array.data.subarray(0, productOf(shape)) } : undefined;
}

function isImage(shape: readonly number[]): boolean {
  const sides = shape.slice(-2);
  const shorter = Math.min(...sides);
  return !imageObstacle('png', shape) && shorter >= SHORTEST_SIDE && Math.max(...sides) <= WIDEST_ASPECT * shorter;
}

const whiteOf = ({ dtype }: NdArray): number => Math.round(255 / scaleToBytes(dtype));

function survey(array: NdArray): Survey {
  const { dtype, data } = array;
  const white = whiteOf(array);
  let [min, max, notFinite, clipped] = [Infinity, -Infinity, 0, 0];
  for (let at = 0; at < data.length; at++) {
    const value = elementAt(dtype, data, at);
    if (!Number.isFinite(value)) {
      notFinite++;
      continue;
    }
    if (value < min) min = value;
    if (value > max) max = value;
    if (value < 0 || value > white) clipped++;
  }
  return { min, max, notFinite, clipped };
}

async function draw(array: NdArray, { min, max, clipped }: Survey): Promise<Picture> {
  const usual = whiteOf(array);
  const isStretched = min < max && (clipped > MAX_CLIPPED * array.data.length || max < DIMMEST * usual);
  const [black, white] = isStretched ? [min, max] : [0, usual];
  // Stretched data are no true image, so their last channel is no alpha.
  const all = array.shape.at(-3) ?? 1;
  const small = shrink(array, isStretched && all % 2 === 0 ? all - 1 : all, black, white);
  const [channels, height, width] = small.shape;
  const kind = channels % 2 === 0 || width === array.shape.at(-1) ? 'png' : 'jpeg';
  const bytes = await encodeImage(kind, small, 'the page', () => {});
  const uri = `data:image/${kind};base64,${toBase64(bytes)}`;
  return { uri, width, height, black, white, isStretched };
}

/** Averages patches of the first `channels` planes into bytes. A value that is not finite counts as black. */
function shrink({ dtype, shape, data }: NdArray, channels: number, black: number, white: number): NdArray {
  const [fullHeight, fullWidth] = shape.slice(-2);
  const factor = Math.max(1, Math.max(fullWidth, fullHeight) / LONGEST_SIDE);
  const [width, height] = [Math.round(fullWidth / factor), Math.round(fullHeight / factor)];
  const samples = Math.min(Math.ceil(factor), MAX_SAMPLES);
  const places = (full: number, side: number): Int32Array =>
    Int32Array.from({ length: side * samples }, (_, at) => ((at + 0.5) * full) / (side * samples));
  const [columns, rows] = [places(fullWidth, width), places(fullHeight, height)];
  const small = allocateArray('u8', [channels, height, width]);
  for (let at = 0; at < small.data.length; at++) {
    const [x, y, plane] = [at % width, Math.floor(at / width) % height, Math.floor(at / (width * height))];
    let sum = 0;
    for (let down = 0; down < samples; down++) {
      const row = (plane * fullHeight + rows[y * samples + down]) * fullWidth;
      for (let across = 0; across < samples; across++) {
        const value = elementAt(dtype, data, row + columns[x * samples + across]);
        if (Number.isFinite(value)) sum += Math.min(Math.max((value - black) / (white - black), 0), 1);
      }
    }
    small.data[at] = Math.round((255 * sum) / samples ** 2);
  }
  return small;
}
