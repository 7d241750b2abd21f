// The Chromium on PATH, for the profile page's screenshot and its browser test.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export const chromiumPath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find(existsSync);

export async function launchChromium() {
  if (!chromiumPath) throw new Error('there is no `chromium` on PATH; on Debian, `apt-get install chromium`');
  const { chromium } = await import('playwright-core');
  return chromium.launch({ executablePath: chromiumPath });
}
