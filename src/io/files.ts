/** Reading files with plain errors, and writing them whole or not at all. */
import {
  accessSync,
  chmodSync,
  constants,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { refuse } from '../support/diagnostic.js';

export type FileContent = string | Uint8Array;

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
  ERR_FS_FILE_TOO_LARGE: 'it is larger than 2 GiB',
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

export const readBytes = (path: string): Uint8Array => attempt(`read ${path}`, () => readFileSync(path));

/** Refuses now what `writeFiles` would refuse later. Gives the path past any symbolic link. */
export function checkWritable(path: string): string {
  return attempt(`write ${path}`, () => {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) refuse(`cannot write ${path}: it is not a plain file`);
    if (existing) accessSync(path, constants.W_OK);
    const real = existing ? realpathSync(path) : resolve(path);
    if (!statSync(dirname(real), { throwIfNoEntry: false })) refuse(`cannot write ${path}: its folder does not exist`);
    accessSync(dirname(real), constants.W_OK);
    return real;
  });
}

/** Writes every file beside its place, and only then renames them in order, so a failure leaves old files whole. */
export function writeFiles(files: readonly (readonly [path: string, content: FileContent])[]): void {
  const staged = files.map(([path, content], index) => {
    const real = checkWritable(path);
    return { path, content, real, temporary: join(dirname(real), `.pimc-${process.pid}-${index}.tmp`) };
  });
  try {
    for (const { path, content, real, temporary } of staged) {
      attempt(`write ${path}`, () => {
        writeFileSync(temporary, content);
        const existing = statSync(real, { throwIfNoEntry: false });
        if (existing) chmodSync(temporary, existing.mode);
      });
    }
    for (const { path, real, temporary } of staged) attempt(`write ${path}`, () => renameSync(temporary, real));
  } finally {
    for (const { temporary } of staged) rmSync(temporary, { force: true });
  }
}
