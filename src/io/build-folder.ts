/** A build on disk. Its manifest lists the files that pimc wrote, and those are the only ones that pimc replaces. */
import { mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isJsonObject } from '../isa/format-version.js';
import { PimcError, refuse } from '../support/diagnostic.js';
import { attempt, readBytes, writeFiles } from './files.js';
import { parseJson } from './json.js';
import { type Files, lazyFiles } from './lazy-files.js';
import { readText } from './text.js';

export const MANIFEST = 'manifest.json';
const GENERATOR = 'pimc';
const BUILD_FILE = /\.(asm|asm\.map|bin|host\.json)$/;

/** A target's manifest as text, with the list that marks the build's other files as pimc's own. */
export const printManifest = (manifest: object, files: readonly string[]): string =>
  `${JSON.stringify({ ...manifest, generator: GENERATOR, files }, null, 2)}\n`;

/** Holds only the folder's own entries, so nothing in a manifest can lead out of it. */
export function readBuildFolder(folder: string): Files {
  if (statSync(folder, { throwIfNoEntry: false })?.isFile()) {
    refuse(`${folder} is a file, not a build folder`, { help: 'make one with `pimc compile prog.pim -o DIR`' });
  }
  const names = attempt(`read ${folder}`, () => readdirSync(folder));
  if (!names.includes(MANIFEST)) {
    refuse(`${folder} is not a build folder: it has no ${MANIFEST}`, {
      help: 'make one with `pimc compile prog.pim -o DIR`',
    });
  }
  const read = (name: string) => (name.endsWith('.bin') ? readBytes : readText)(join(folder, name));
  return lazyFiles(
    names.filter((name) => name === MANIFEST || BUILD_FILE.test(name)).map((name) => [name, () => read(name)]),
  );
}

export function writeBuildFolder(folder: string, files: Readonly<Files>): void {
  // Everything is made before the disk is touched, and the manifest comes last.
  const contents = Object.entries(files).sort(([a], [b]) => Number(a === MANIFEST) - Number(b === MANIFEST));
  const created = attempt(`create the folder ${folder}`, () => mkdirSync(folder, { recursive: true }));
  try {
    const entries = attempt(`read ${folder}`, () => readdirSync(folder));
    const own = ownFiles(folder, entries);
    // Some file systems take names that differ only in case for the same.
    const wanted = new Set(contents.map(([name]) => name.toLowerCase()));
    const foreign = entries.find((name) => wanted.has(name.toLowerCase()) && !own.includes(name));
    if (foreign) {
      refuse(`${join(folder, foreign)} is not from an earlier build, so it is not overwritten`, {
        help: 'move it away, or give `-o` another folder',
      });
    }
    writeFiles(contents.map(([name, content]) => [join(folder, name), content]));
    for (const name of own.filter((stale) => !wanted.has(stale.toLowerCase()))) {
      attempt(`remove ${join(folder, name)}`, () => rmSync(join(folder, name)));
    }
  } catch (error) {
    if (created) rmSync(created, { recursive: true });
    throw error;
  }
}

function ownFiles(folder: string, entries: readonly string[]): string[] {
  if (!entries.includes(MANIFEST)) return [];
  let manifest: unknown;
  try {
    manifest = parseJson(readText(join(folder, MANIFEST)), MANIFEST);
  } catch (error) {
    if (!(error instanceof PimcError)) throw error;
  }
  if (!isJsonObject(manifest) || manifest.generator !== GENERATOR || !Array.isArray(manifest.files)) return [];
  const listed = new Set<unknown>(manifest.files);
  return entries.filter((name) => name === MANIFEST || (listed.has(name) && BUILD_FILE.test(name)));
}
