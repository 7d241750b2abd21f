// Bundles the soak test and runs it. Edits to the sources during a run do not reach the bundle.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { buildWasm } from '../../scripts/build-wasm.mjs';

const pathTo = (relative) => fileURLToPath(new URL(relative, import.meta.url));

// Under node_modules, the bundle finds the packages that it imports.
const cache = pathTo('../../node_modules/.cache');
mkdirSync(cache, { recursive: true });
const outdir = mkdtempSync(join(cache, 'soak-'));
process.on('exit', () => rmSync(outdir, { recursive: true }));
process.on('SIGINT', () => process.exit(130));

await buildWasm();
await build({
  entryPoints: [pathTo('soak/main.ts'), pathTo('soak/worker.ts')],
  outdir,
  outExtension: { '.js': '.mjs' },
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  sourcemap: true,
});
await import(pathToFileURL(join(outdir, 'main.mjs')).href);
