import { Option } from 'commander';
import { prepareRun } from '../../api/run.js';
import type { Command } from '../command.js';
import { finish } from '../finish.js';
import { compilerFlags, dataFlags, executionFlags, machineFlags } from '../flags.js';
import { readSource } from '../options.js';
import { createProgress } from '../progress.js';

export const runCommand: Command = {
  usage: 'run <program>',
  description: 'compile, simulate, check against the reference, and print a report',
  flags: () => [
    ...dataFlags(),
    ...executionFlags(),
    new Option('--no-check', 'skip the reference'),
    ...machineFlags(),
    ...compilerFlags(),
  ],

  async run([file], flags, terminal) {
    const { source, options } = await readSource(file, flags, terminal);
    const progress = await createProgress(terminal.stderr);
    return finish(await prepareRun(source, { ...options, onProgress: progress?.update }), flags, terminal, progress);
  },
};
