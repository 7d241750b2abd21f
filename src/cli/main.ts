import { runCli } from './index.js';

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  process.stderr.write(`error: cannot write to standard output: ${error.message}\n`);
  process.exitCode = 1;
});

runCli(process.argv.slice(2), process).then((status) => {
  process.exitCode ??= status;
});
