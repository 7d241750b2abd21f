/** Array files, each read and written in the format that its extension names. */
import { extname } from 'node:path';
import { refuse } from '../support/diagnostic.js';
import type { NdArray } from '../support/nd-array.js';
import type { ArrayFormat, WantedArray } from './array-format.js';
import { convertArray, printShape, type Warn } from './convert.js';
import { checkWritable, readBytes } from './files.js';
import { decodeImage, encodeImage, type ImageKind, imageObstacle } from './image.js';
import { decodeNpy, encodeNpy } from './npy.js';
import { decodeText } from './text.js';

const image = (kind: ImageKind): ArrayFormat => ({
  decode: decodeImage,
  encode: (array, file, warn) => encodeImage(kind, array, file, warn),
  obstacle: (shape) => imageObstacle(kind, shape),
});

const NPY: ArrayFormat = {
  decode: async (bytes, file, _, warn) => decodeNpy(bytes, file, warn),
  encode: async (array) => encodeNpy(array),
  obstacle: () => undefined,
};

const CSV: ArrayFormat = {
  decode: async (bytes, file, wanted, warn) =>
    (await import('./csv.js')).decodeCsv(decodeText(bytes, file), file, wanted, warn),
  encode: async (array) => (await import('./csv.js')).encodeCsv(array),
  obstacle: (shape) => (shape.length > 2 ? `its shape is ${printShape(shape)}, and a table has two axes` : undefined),
};

const FORMATS = new Map([
  ['.npy', NPY],
  ['.csv', CSV],
  ['.png', image('png')],
  ['.jpg', image('jpeg')],
  ['.jpeg', image('jpeg')],
  ['.tif', image('tiff')],
  ['.tiff', image('tiff')],
  ['.webp', image('webp')],
]);

const formatOf = (path: string): ArrayFormat =>
  FORMATS.get(extname(path).toLowerCase()) ??
  refuse(`the format of ${path} cannot be told from its name`, {
    help: `array files end in ${[...FORMATS.keys()].join(', ')}`,
  });

/** The result has the wanted type, and the file's shape. */
export async function readArray(path: string, wanted: WantedArray, warn: Warn): Promise<NdArray> {
  const array = await formatOf(path).decode(readBytes(path), path, wanted, warn);
  return convertArray(array, wanted.type, path, warn);
}

export const encodeArray = (path: string, array: NdArray, warn: Warn): Promise<Uint8Array> =>
  formatOf(path).encode(array, path, warn);

/** Refuses, before any work is done, a path that the array could not be written to. Gives its real path. */
export function checkArrayPath(path: string, name: string, shape: readonly number[]): string {
  const obstacle = formatOf(path).obstacle(shape);
  if (obstacle)
    refuse(`\`${name}\` cannot be written to ${path}: ${obstacle}`, { help: 'a .npy file holds any array' });
  return checkWritable(path);
}
