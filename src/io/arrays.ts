/** Array files, each read and written in the format that its extension names. */
import { extname } from 'node:path';
import { refuse } from '../support/diagnostic.js';
import type { NdArray } from '../support/nd-array.js';
import { printShape } from '../support/nd-array.js';
import type { ArrayFormat, WantedArray } from './array-format.js';
import { convertArray, type Warn } from './convert.js';
import { readBytes } from './files.js';
import { decodeImage, encodeImage, type ImageKind, imageObstacle } from './image.js';
import { MAX_TEXT_BYTES } from './limits.js';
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
function warnIfInterleaved(shape: readonly number[], file: string, { name, extents }: WantedArray, warn: Warn): void {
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

/** How to convert what people are likely to bring in other formats. */
const CONVERSIONS: readonly (readonly [extensions: RegExp, fix: string])[] = [
  [/^\.npz$/, "save one of its arrays: `np.save('a.npy', np.load('a.npz')['arr_0'])`"],
  [/^\.mat$/, "in MATLAB, `writematrix(A, 'a.csv')`; in Python, `np.save('a.npy', scipy.io.loadmat('a.mat')['A'])`"],
  [/^\.(bmp|gif|p[bgpna]m|heic|avif)$/, "make a PNG of it, as with ImageMagick's `convert FILE a.png`"],
  [/^\.(xlsx?|ods)$/, 'save the sheet as CSV'],
  [/^\.(bin|raw|dat)$/, "if it is text, name it .txt; else `np.save('a.npy', np.fromfile(FILE, dtype).reshape(H, W))`"],
];

const extensionOf = (path: string): string => extname(path).toLowerCase();

const formatOf = (path: string, fix?: string): ArrayFormat =>
  FORMATS.get(extensionOf(path)) ??
  refuse(`${path} is not named as an array file: array files end in ${[...FORMATS.keys()].join(', ')}`, { help: fix });

/** The result has the wanted type, and the file's shape. */
export async function readArray(path: string, wanted: WantedArray, warn: Warn): Promise<NdArray> {
  const format = formatOf(path, CONVERSIONS.find(([extensions]) => extensions.test(extensionOf(path)))?.[1]);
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
