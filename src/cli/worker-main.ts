/** dist/worker.js, which a sweep forks. It shares the command's bundle, and so its bytecode. */
import { fileURLToPath } from 'node:url';
import { loadBundle } from './bundle.js';

/** Set by the build. */
declare const PIMC_BUNDLE: string;

const { cli } = loadBundle(fileURLToPath(new URL(PIMC_BUNDLE, import.meta.url)));
await cli.serveSweep(Number(process.argv[2]));
