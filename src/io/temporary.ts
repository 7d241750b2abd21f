/** Names for what is being written. Each says whose it is, so that a later run can clear up after one that was killed. */
import { readdirSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';

const prefix = (): string => `.pimc-${hostname().replace(/\W/g, '_')}-`;

export const temporaryIn = (folder: string): string =>
  join(folder, `${prefix()}${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);

/** Only that of this host's processes, since no other can be known to have ended. */
export function removeLitter(folder: string): void {
  const ours = new RegExp(`^\\${prefix()}(\\d+)-\\w*\\.tmp$`);
  try {
    for (const name of readdirSync(folder)) {
      const pid = ours.exec(name)?.[1];
      if (pid && !isRunning(Number(pid))) rmSync(join(folder, name), { recursive: true, force: true });
    }
  } catch {
    // Litter that cannot be listed or removed is in nobody's way.
  }
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
