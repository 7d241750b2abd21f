/** Archive files, each read and written in the format that its extension names. */
import { existsSync } from 'node:fs';
import type { ScalarType } from '../../support/scalar-type.js';
import type { ByteSource } from '../byte-source.js';
import { extensionOf } from '../extensions.js';
import { npyTypeOf } from '../npy.js';
import type { Archive, NamedArrays } from './archive.js';
import { encodeNpz, openNpz } from './npz.js';
import { encodeSafetensors, openSafetensors } from './safetensors.js';

export interface ArchiveFormat {
  open(source: ByteSource, file: string): Archive;
  encode(arrays: NamedArrays): Uint8Array;
  /** The type that an array of this one is written as. */
  storedType(type: ScalarType): ScalarType;
}

export const ARCHIVE_FORMATS: ReadonlyMap<string, ArchiveFormat> = new Map([
  ['.npz', { open: openNpz, encode: encodeNpz, storedType: npyTypeOf }],
  ['.safetensors', { open: openSafetensors, encode: encodeSafetensors, storedType: (type) => type }],
]);

export const archiveFormatOf = (path: string): ArchiveFormat | undefined => ARCHIVE_FORMATS.get(extensionOf(path));

const WITH_KEY = new RegExp(`^(.*?(?:\\${[...ARCHIVE_FORMATS.keys()].join('|\\')})):(.*)$`, 'is');

/** `weights.npz:key` names one array of an archive. Any other colon is part of the path. */
export function splitKey(text: string): { path: string; key?: string } {
  const [, path, key] = WITH_KEY.exec(text) ?? [];
  return path === undefined || existsSync(text) ? { path: text } : { path, key };
}
