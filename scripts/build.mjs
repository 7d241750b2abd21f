// Builds dist/: the command (cli.js), the API (index.js) and its types. `--no-types` skips the slow last part.
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildWasm } from './build-wasm.mjs';

const root = join(dirname(fileURLToPath(import.meta.url)), '..');
const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

// Bundled CommonJS packages still call `require` for Node's own modules.
const REQUIRE =
  "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);";

/** One file each, since resolving hundreds of modules would take longer than a small run. */
const bundle = (entry, outfile, firstLine = '') =>
  build({
    absWorkingDir: root,
    entryPoints: [entry],
    outfile,
    bundle: true,
    platform: 'node',
    target: 'node20',
    format: 'esm',
    mainFields: ['module', 'main'],
    external: ['sharp'],
    define: { PIMC_VERSION: JSON.stringify(version) },
    banner: { js: firstLine + REQUIRE },
    logLevel: 'warning',
  });

function emitTypes() {
  rmSync(join(root, 'dist/types'), { recursive: true, force: true });
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const flags = ['--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types'];
  process.exitCode = spawnSync(process.execPath, [tsc, ...flags], { cwd: root, stdio: 'inherit' }).status ?? 1;
}

await buildWasm();
await Promise.all([
  bundle('src/cli/main.ts', 'dist/cli.js', '#!/usr/bin/env node\n'),
  bundle('src/index.ts', 'dist/index.js'),
]);
chmodSync(join(root, 'dist/cli.js'), 0o755);
if (!process.argv.includes('--no-types')) emitTypes();
