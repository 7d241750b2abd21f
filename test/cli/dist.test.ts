/** The bundles, as `npm run build` left them. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratchFolder } from '../helpers/scratch.js';

const dist = (name: string): URL => new URL(`../../dist/${name}`, import.meta.url);
const node = (...args: string[]): string => execFileSync(process.execPath, args, { encoding: 'utf8' });

const PROGRAM = 'const W = 8, H = 8; Input<u8> a(W, H); Func f(x, y) = ~a(x, y); Output f(W, H);';

test('the command reads and writes images', () => {
  const path = scratchFolder();
  writeFileSync(path('p.pim'), PROGRAM);
  const pimc = (...args: string[]) => node(fileURLToPath(dist('cli.js')), 'run', path('p.pim'), ...args);
  pimc('-t', 'reference', '-D', 'W=5', '-o', path('a.png'));
  expect(pimc('-i', path('a.png'))).toMatch(/f\(5, 8\) u8\n.*check +exact/s);
});

test('the API runs as an ES module', () => {
  const script = `import { run } from '${dist('index.js')}'; console.log((await run('${PROGRAM}')).report.check.status);`;
  expect(node('--input-type=module', '-e', script)).toBe('exact\n');
});
