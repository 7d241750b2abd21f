/**
 * Loads the bundled command line with V8's bytecode for it, which the build saves after a small run. Compiling the
 * JavaScript afresh would take about as long as such a run. Another version of Node ignores the bytecode.
 */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';
import type * as Cli from './index.js';

/** V8 matches bytecode to a source by length alone, so the two files share a name that holds the source's hash. */
export function loadBundle(file: string): { cli: typeof Cli; script: Script } {
  const cache = `${file}.cache`;
  const script = new Script(`(function (module, require, __filename) {${readFileSync(file, 'latin1')}\n})`, {
    filename: file,
    cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
  });
  const module = { exports: {} };
  script.runInThisContext()(module, createRequire(file), file);
  return { cli: module.exports as typeof Cli, script };
}
