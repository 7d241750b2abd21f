import type { Stream } from './terminal.js';

/** A shorter run shows no bar. */
const QUIET_MS = 1000;

export interface Progress {
  readonly update: (phase: string, fraction: number) => void;
  stop(): void;
}

/** A bar on a terminal; nothing elsewhere. The work is synchronous, so the bar is drawn by `update`, not by a timer. */
export async function createProgress(stream: Stream): Promise<Progress | undefined> {
  if (!stream.isTTY) return undefined;
  const { SingleBar } = await import('cli-progress');
  const bar = new SingleBar({
    format: '{phase} [{bar}] {percentage}%',
    stream: stream as NodeJS.WritableStream,
    clearOnComplete: true,
    // Neither the cursor nor wrapping is changed, so an interrupt leaves the terminal as it was.
    linewrap: true,
    gracefulExit: false,
  });
  const start = performance.now();
  return {
    update(phase, fraction) {
      if (bar.isActive) bar.update(fraction, { phase });
      else if (performance.now() - start > QUIET_MS) bar.start(1, fraction, { phase });
    },
    stop: () => bar.stop(),
  };
}
