import { runCli } from '../../src/cli/index.js';

/** Runs the command in this process. */
export async function pimc(...args: string[]) {
  const printed = { stdout: '', stderr: '' };
  const stream = (name: keyof typeof printed) => ({ write: (text: string) => (printed[name] += text) });
  const status = await runCli(args, { stdout: stream('stdout'), stderr: stream('stderr') });
  return { status, ...printed };
}
