import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** Gives paths in a new folder, which goes when the test ends. */
export function scratchFolder(): (...names: string[]) => string {
  const folder = mkdtempSync(join(tmpdir(), 'pimc test '));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return (...names) => join(folder, ...names);
}
