/** Reading files with plain errors, and writing them whole or not at all. */

import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  existsSync,
  fstatSync,
  openSync,
  readFileSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { refuse } from '../support/diagnostic.js';
import type { FileContent } from './build-files.js';
import { type ByteSource, sourceOver } from './byte-source.js';
import { checkSize, MAX_ARRAY_BYTES, MAX_TEXT_BYTES } from './limits.js';
import { removeLitter, temporaryIn } from './temporary.js';
import { decodeText } from './text.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  EEXIST: 'a file is in the way',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
  ENAMETOOLONG: 'the name is too long',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'it would be larger than this system lets a file be',
  ELOOP: 'its symbolic links go round in a circle',
};

/** Turns what the operating system refuses into a diagnostic: "cannot <action>: <cause>". */
export function attempt<T>(action: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    if (!(error instanceof Error && 'code' in error)) throw error;
    return refuse(`cannot ${action}: ${CAUSES[String(error.code)] ?? error.message}`);
  }
}

export function readBytes(path: string, limit = MAX_ARRAY_BYTES): Uint8Array {
  return attempt(`read ${path}`, () => {
    const file = openSync(path, 'r');
    try {
      const stats = fstatSync(file);
      checkSize(path, stats.size, limit);
      return stats.isFile() ? readFileSync(file) : readStream(file, path, limit);
    } finally {
      closeSync(file);
    }
  });
}

export const isPlainFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();

/** A plain file is read only where it is asked for, so that one array can be taken from an archive of any size. */
export function openBytes(path: string): ByteSource {
  const stats = attempt(`read ${path}`, () => statSync(path));
  if (!stats.isFile()) return sourceOver(readBytes(path));
  return { size: stats.size, read: (start, length) => attempt(`read ${path}`, () => readRange(path, start, length)) };
}

function readRange(path: string, start: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(length);
  const file = openSync(path, 'r');
  try {
    for (let filled = 0; filled < length; ) {
      const got = readSync(file, bytes, filled, length - filled, start + filled);
      if (got === 0) refuse(`${path} became shorter while it was being read`);
      filled += got;
    }
    return bytes;
  } finally {
    closeSync(file);
  }
}

/** A pipe or a device has no size to ask for, and may have no end. */
function readStream(file: number, path: string, limit: number): Uint8Array {
  const buffer = Buffer.allocUnsafe(1 << 16);
  const chunks: Buffer[] = [];
  for (let size = 0, got = readSync(file, buffer); got > 0; got = readSync(file, buffer)) {
    size += got;
    checkSize(path, size, limit);
    chunks.push(Buffer.from(buffer.subarray(0, got)));
  }
  return Buffer.concat(chunks);
}

/** Refuses now what `writeFiles` would refuse later. Gives the path past every symbolic link. */
export function checkWritable(path: string): string {
  return attempt(`write ${path}`, () => {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing ? !existing.isFile() : /(^|\/)$/.test(path)) refuse(`cannot write ${path}: it is not a plain file`);
    if (existing) accessSync(path, constants.W_OK);
    else if (!statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory())
      refuse(`cannot write ${path}: its folder does not exist`);
    const real = existing ? realpathSync.native(path) : join(realpathSync.native(dirname(path)), basename(path));
    checkRoomIn(dirname(real));
    return real;
  });
}

/** Throws the system's error unless a file can be made in the folder. Only trying finds a full disk or quota. */
export function checkRoomIn(folder: string): void {
  removeLitter(folder);
  const probe = temporaryIn(folder);
  try {
    writeFileSync(probe, ' ', { flag: 'wx' });
  } finally {
    rmSync(probe, { force: true });
  }
}

/** Writes every file beside its place, and only then renames them in order, so a failure leaves old files whole. */
export function writeFiles(files: readonly (readonly [path: string, content: FileContent])[]): void {
  const staged = files.map(([path, content]) => {
    const real = checkWritable(path);
    return { path, content, real, temporary: temporaryIn(dirname(real)) };
  });
  try {
    for (const { path, content, real, temporary } of staged) {
      attempt(`write ${path}`, () => {
        writeFileSync(temporary, content, { flag: 'wx', flush: true });
        const existing = statSync(real, { throwIfNoEntry: false });
        if (existing) chmodSync(temporary, existing.mode);
      });
    }
    for (const { path, real, temporary } of staged) attempt(`write ${path}`, () => renameSync(temporary, real));
  } finally {
    for (const { temporary } of staged) rmSync(temporary, { force: true });
  }
}

export const readText = (path: string): string => decodeText(readBytes(path, MAX_TEXT_BYTES), path);
