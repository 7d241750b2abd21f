import { statSync } from 'node:fs';
import { splitKey } from '../io/archives/formats.js';
import { checkWritable } from '../io/files.js';
import { refuse } from '../support/diagnostic.js';
import type { Named } from './flag-values.js';

type Paths = readonly (string | undefined)[];

/** The files that `-i` flags read. */
export const pathsIn = (flag: readonly Named[] = []): string[] => flag.map(([, text]) => splitKey(text).path);

/** Refuses, before a long run, an output that cannot be written, or that would replace another or one of `read`. */
export function checkOutputPaths(outputs: Paths, read: Paths): void {
  const places = new Set<string>();
  for (const path of outputs) {
    if (path === undefined) continue;
    const place = checkWritable(path);
    if (places.has(place)) refuse(`two outputs would be written to ${path}`);
    places.add(place);
    const replaced = identityOf(place);
    const lost = replaced && read.find((file) => file !== undefined && identityOf(file) === replaced);
    if (lost) refuse(`writing ${path} would overwrite ${lost}, which this run reads`, { help: 'choose another name' });
  }
}

/** The same however a file is named: through a link, or in another case where the file system allows that. */
function identityOf(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}
