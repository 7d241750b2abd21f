/** What runs in a worker process. */
import { Worker } from 'node:worker_threads';
import workerpool from 'workerpool';
import type { Settings } from './axes.js';
import { runPoint } from './outcome.js';
import type { Outcome } from './types.js';

export interface Reply {
  readonly outcome: Outcome;
  readonly residentBytes: number;
}

/** On a thread of its own, since a simulation never yields to the event loop that would notice. */
const WATCHDOG = `
const parent = require('node:worker_threads').workerData;
setInterval(() => {
  try {
    if (process.ppid === parent && process.kill(parent, 0)) return;
  } catch {}
  process.kill(process.pid, 'SIGKILL');
}, 200);`;

export function serve(parent: number): void {
  new Worker(WATCHDOG, { eval: true, workerData: parent, execArgv: [] }).unref();
  // Ctrl-C reaches the whole process group, and the parent must not take that for a crash.
  process.on('SIGINT', () => {});
  let inputs: Settings['inputs'];
  workerpool.worker({
    /** Inputs can be large, so settings that have none take the last that were sent. */
    async run(settings: Settings): Promise<Reply> {
      inputs = settings.inputs ?? inputs;
      return { outcome: await runPoint({ ...settings, inputs }), residentBytes: process.memoryUsage.rss() };
    },
  });
}
