import { join } from 'node:path';
import { openBuild, prepareSimulation } from '../../api/simulate.js';
import { readBuildFolder } from '../../io/build-folder.js';
import type { Command } from '../command.js';
import { checkDestinations, finish, profilingOptions } from '../finish.js';
import { dataFlags, executionFlags, machineFlags, profilingFlags } from '../flags.js';
import { machineOptions, readInputs } from '../options.js';
import { createProgress } from '../progress.js';

export const simCommand: Command = {
  usage: 'sim <folder>',
  description: 'simulate a build folder',
  flags: () => [...dataFlags(), ...executionFlags(), ...profilingFlags(), ...machineFlags()],

  async run([folder], flags, terminal) {
    const files = readBuildFolder(folder);
    const sources = Object.keys(files).map((name) => join(folder, name));
    checkDestinations(sources, flags);
    const build = openBuild({ files }, { ...machineOptions(flags), target: flags.target });
    const inputs = await readInputs(build.inputs, flags, terminal);
    const progress = await createProgress(terminal.stderr);
    const options = {
      inputs,
      params: Object.fromEntries(flags.param ?? []),
      seed: flags.seed,
      maxSteps: flags.maxSteps,
      onProgress: progress?.update,
      ...profilingOptions(flags),
    };
    return finish(prepareSimulation(build, options), flags, terminal, progress);
  },
};
