// Makes docs/images/profile.png: the top of the profile page of the local Laplacian filter. Run `npm run build` first.
import { mkdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { run } from '../dist/index.js';
import { launchChromium } from './chromium.mjs';

const SIDE = 512;
const WIDTH = 1280;
const FILE = 'local_laplacian.pim';
const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

// Rings on a slope: detail at many scales.
const data = Float32Array.from({ length: SIDE * SIDE }, (_, at) => {
  const [x, y] = [(at % SIDE) / SIDE, Math.floor(at / SIDE) / SIDE];
  return 0.2 + 0.6 * x + 0.1 * Math.cos(200 * ((x - 0.5) ** 2 + (y - 0.5) ** 2));
});
const { page } = await run(readFileSync(inProject(`examples/${FILE}`), 'utf8'), {
  file: FILE,
  inputs: { in: { dtype: 'f32', shape: [SIDE, SIDE], data } },
  page: true,
});

const browser = await launchChromium();
try {
  const tab = await browser.newPage({ viewport: { width: WIDTH, height: 700 } });
  await tab.setContent(page);
  await tab.waitForSelector('body[data-ready]');
  const { y, height } = await tab.locator('.explorer').boundingBox();
  const shot = await tab.screenshot({ fullPage: true, clip: { x: 0, y: 0, width: WIDTH, height: y + height + 10 } });
  mkdirSync(inProject('docs/images'), { recursive: true });
  await sharp(shot).png({ palette: true, dither: 0 }).toFile(inProject('docs/images/profile.png'));
} finally {
  await browser.close();
}
