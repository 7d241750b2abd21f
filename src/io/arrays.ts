/** Array files, each read and written in the format that its extension names. */
import { refuse } from '../support/diagnostic.js';
import type { NdArray } from '../support/nd-array.js';
import { printShape } from '../support/nd-array.js';
import { ARCHIVE_FORMATS, archiveFormatOf } from './archives/formats.js';
import type { ArrayFormat, WantedArray } from './array-format.js';
import { convertArray, type Warn } from './convert.js';
import { conversionFor, extensionOf } from './extensions.js';
import { readBytes } from './files.js';
import { decodeImage, encodeImage, type ImageKind, imageObstacle } from './image.js';
import { MAX_TEXT_BYTES } from './limits.js';
import { MATRIX_EXTENSIONS, mayBeMatrix } from './matrices/formats.js';
import { decodeNpy, encodeNpy } from './npy.js';
import { decodeText } from './text.js';

const image = (kind: ImageKind): ArrayFormat => ({
  decode: decodeImage,
  encode: (array, file, warn) => encodeImage(kind, array, file, warn),
  obstacle: (shape) => imageObstacle(kind, shape),
});

const NPY: ArrayFormat = {
  async decode(bytes, file, wanted, warn) {
    const array = decodeNpy(bytes, file, warn);
    warnIfInterleaved(array.shape, file, wanted, warn);
    return array;
  },
  encode: async (array) => encodeNpy(array),
  obstacle: () => undefined,
};

/** Most of Python keeps a picture as (H, W, C), which `a(W, H, C)` would take for one that is three pixels wide. */
export function warnIfInterleaved(
  shape: readonly number[],
  file: string,
  { name, extents }: WantedArray,
  warn: Warn,
): void {
  const [height, width, channels] = shape;
  if (shape.length !== 3 || extents.length !== 3 || extents[0] === channels) return;
  if ((channels !== 3 && channels !== 4) || height <= 4 || width <= 4) return;
  warn({
    severity: 'warning',
    message: `${file} has shape ${printShape(shape)}, so the first index of \`${name}\` runs over its ${channels} channels`,
    help: `for ${name}(x, y, c), save \`a.transpose(2, 0, 1)\``,
  });
}

/** Any delimiter is read; this one is written. */
const table = (delimiter: string): ArrayFormat => ({
  maxBytes: MAX_TEXT_BYTES,
  decode: async (bytes, file, wanted, warn) =>
    (await import('./csv/decode.js')).decodeCsv(decodeText(bytes, file), file, wanted, warn),
  encode: async (array) => (await import('./csv/encode.js')).encodeCsv(array, delimiter),
  obstacle: (shape) => (shape.length > 2 ? `its shape is ${printShape(shape)}, and a table has two axes` : undefined),
});

const FORMATS = new Map([
  ['.npy', NPY],
  ['.csv', table(',')],
  ['.tsv', table('\t')],
  ['.txt', table(' ')],
  ['.png', image('png')],
  ['.jpg', image('jpeg')],
  ['.jpeg', image('jpeg')],
  ['.tif', image('tiff')],
  ['.tiff', image('tiff')],
  ['.webp', image('webp')],
]);

function refuseName(path: string, others: readonly string[], help?: string): never {
  const extensions = [...FORMATS.keys(), ...ARCHIVE_FORMATS.keys(), ...others].join(', ');
  return refuse(`${path} is not named as an array file: array files end in ${extensions}`, { help });
}

/** Refuses a file that no reader takes, with a way to convert it. */
export function checkReadable(path: string): void {
  if (FORMATS.has(extensionOf(path)) || archiveFormatOf(path) || mayBeMatrix(path)) return;
  refuseName(path, MATRIX_EXTENSIONS, conversionFor(path));
}

const formatOf = (path: string): ArrayFormat =>
  FORMATS.get(extensionOf(path)) ??
  refuseName(path, [], mayBeMatrix(path) ? 'matrix files are read, but not written' : undefined);

/** The result has the wanted type, and the file's shape. */
export async function readArray(path: string, wanted: WantedArray, warn: Warn): Promise<NdArray> {
  const format = formatOf(path);
  const array = await format.decode(readBytes(path, format.maxBytes), path, wanted, warn);
  return convertArray(array, wanted.type, path, warn);
}

export const encodeArray = (path: string, array: NdArray, warn: Warn): Promise<Uint8Array> =>
  formatOf(path).encode(array, path, warn);

/** Refuses, before any work is done, a name whose format could not hold the array. */
export function checkArrayFormat(path: string, name: string, shape: readonly number[]): void {
  const obstacle = formatOf(path).obstacle(shape);
  if (obstacle)
    refuse(`\`${name}\` cannot be written to ${path}: ${obstacle}`, { help: 'a .npy file holds any array' });
}
