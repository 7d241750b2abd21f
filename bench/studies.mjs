// Runs the commands printed in docs/studies.md, which redraw its plots. Name parts of the plots' names to run only those.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { path } from './processes.mjs';

const page = readFileSync(path('../docs/studies.md'), 'utf8');
const commands = page.match(/^pimc sweep (?:.*\\\n)*.*/gm);
const words = process.argv.slice(2);
const chosen = commands.filter((command) => {
  const [, plot] = /--plot docs\/images\/(\S+)/.exec(command);
  return words.length === 0 || words.some((word) => plot.includes(word));
});
if (chosen.length === 0) {
  console.error(`no plot of docs/studies.md has ${words.join(' or ')} in its name`);
  process.exit(2);
}

for (const command of chosen) {
  console.log(`\n${command}`);
  const script = `pimc() { "$0" dist/cli.js "$@"; }\n${command}`;
  const { status } = spawnSync('bash', ['-c', script, process.execPath], { cwd: path('..'), stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
