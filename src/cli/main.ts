import { fileURLToPath } from 'node:url';
import { loadBundle } from './bundle.js';

/** Set by the build. */
declare const PIMC_BUNDLE: string;

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  process.stderr.write(`error: cannot write to standard output: ${error.message}\n`);
  process.exitCode = 1;
});

const { cli } = loadBundle(fileURLToPath(new URL(PIMC_BUNDLE, import.meta.url)));
const status = await cli.runCli(process.argv.slice(2), process);
process.exitCode ??= status;
