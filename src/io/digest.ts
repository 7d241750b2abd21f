import type { FileContent } from './files.js';

/** Equal only for equal lists. The module is fetched late, since loading it would slow every start. */
export function digestOf(contents: readonly FileContent[]): string {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  for (const content of contents) hash.update(`${content.length}:`).update(content);
  return hash.digest('hex');
}
