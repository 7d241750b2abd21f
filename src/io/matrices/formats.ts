/** Matrix files, by their names and their first lines. */
import type { Warn } from '../convert.js';
import { extensionOf } from '../extensions.js';
import { readBytes } from '../files.js';
import { MAX_TEXT_BYTES } from '../limits.js';
import { parseEdgeList } from './edge-list.js';
import { textOf } from './lines.js';
import { hasBanner, parseMatrixMarket } from './matrix-market.js';
import type { SparseMatrix } from './sparse-matrix.js';

const MATRIX_MARKET = '.mtx';
export const MATRIX_EXTENSIONS = [MATRIX_MARKET, '.el', '.wel', '.edges', '.edgelist'];
/** A file with one of these may hold an edge list too. */
const TABLE_EXTENSIONS = ['.txt', '.csv', '.tsv'];

const plainExtensionOf = (path: string): string => extensionOf(path.replace(/\.gz$/i, ''));

export const mayBeTable = (path: string): boolean => TABLE_EXTENSIONS.includes(extensionOf(path));

export const mayBeMatrix = (path: string): boolean =>
  [...MATRIX_EXTENSIONS, ...TABLE_EXTENSIONS].includes(plainExtensionOf(path));

/** A banner counts under any name, since an edge list would take the line of sizes for an edge. */
export function readMatrix(path: string, warn: Warn): SparseMatrix {
  const text = textOf(readBytes(path, MAX_TEXT_BYTES), path);
  const parse = plainExtensionOf(path) === MATRIX_MARKET || hasBanner(text) ? parseMatrixMarket : parseEdgeList;
  return parse(text, path, warn);
}
