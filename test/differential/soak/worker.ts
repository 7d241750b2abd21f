import { parentPort } from 'node:worker_threads';
import { attempt } from '../outcome.js';
import type { Trial } from '../trial.js';

parentPort?.on('message', async (trial: Trial) => parentPort?.postMessage(await attempt(trial)));
