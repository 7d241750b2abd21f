import type { FileContent } from './files.js';

/** By name, with no folder. */
export type Files = Record<string, FileContent>;

/** Files that are made when they are first read. In every other way they are plain properties. */
export function lazyFiles(makers: Iterable<readonly [name: string, make: () => FileContent]>): Files {
  const files: Files = {};
  for (const [name, make] of makers) {
    let content: FileContent | undefined;
    Object.defineProperty(files, name, {
      enumerable: true,
      configurable: true,
      get: () => {
        content ??= make();
        return content;
      },
      set: (replacement: FileContent) => {
        content = replacement;
      },
    });
  }
  return files;
}
