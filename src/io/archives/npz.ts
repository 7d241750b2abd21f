/** NumPy's `.npz`: a zip file with a `.npy` for each array. */
import { refuse } from '../../support/diagnostic.js';
import type { NdArray } from '../../support/nd-array.js';
import { type ByteSource, sourceOver } from '../byte-source.js';
import type { Warn } from '../convert.js';
import { decodeNpy, encodeNpy, npyTypeOf } from '../npy.js';
import { Archive, checkContents, contentsOf, type NamedArrays, refuseStandIn } from './archive.js';
import { encodeZip, listZip } from './zip.js';

const SUFFIX = '.npy';
/** What macOS adds to a zip, under the names of its members. */
const RESOURCE_FORKS = '__MACOSX/';

export function openNpz(source: ByteSource, file: string): Archive {
  if (source.size < 2 || source.read(0, 2).toString('latin1') !== 'PK') {
    refuseStandIn(source, file);
    refuse(`${file} is not an .npz file`, { help: 'save it with `np.savez`; name a file from `np.save` .npy' });
  }
  const members = listZip(source, file)
    .filter(({ name }) => name.endsWith(SUFFIX) && !name.startsWith(RESOURCE_FORKS))
    .map(({ name, size, read }) => ({
      key: name.slice(0, -SUFFIX.length),
      bytes: size,
      read: (what: string, warn: Warn) => decodeNpy(read(what), what, warn),
    }));
  return new Archive(file, members);
}

/** Every array, by its key. They may share the memory of `bytes`. */
export const decodeNpz = (bytes: Uint8Array, file = 'the archive', warn: Warn = () => {}): Record<string, NdArray> =>
  openNpz(sourceOver(bytes), file).readAll(warn);

export function encodeNpz(arrays: NamedArrays): Uint8Array {
  const contents = contentsOf(arrays);
  checkContents(
    'the archive',
    contents.map((array) => ({ ...array, dtype: npyTypeOf(array.dtype) })),
  );
  return encodeZip(contents.map((array) => [array.key + SUFFIX, encodeNpy(array)]));
}
