import { join } from 'node:path';
import { declaredByBuild } from '../../api/declared-inputs.js';
import { openBuild, prepareSimulation } from '../../api/simulate.js';
import { readBuildFolder } from '../../io/build-folder.js';
import type { Command } from '../command.js';
import { checkDestinations, finish, profilingOptions } from '../finish.js';
import { dataFlags, executionFlags, machineFlags, profilingFlags } from '../flags.js';
import { readInputs } from '../inputs/read-inputs.js';
import { machineOptions } from '../options.js';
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
    const params = Object.fromEntries(flags.param ?? []);
    const data = await readInputs(declaredByBuild(build), flags.input ?? [], Object.keys(params), terminal);
    const progress = await createProgress(terminal.stderr);
    const options = {
      inputs: data.inputs,
      params: { ...data.params, ...params },
      seed: flags.seed,
      maxSteps: flags.maxSteps,
      onProgress: progress?.update,
      ...profilingOptions(flags),
    };
    return finish(prepareSimulation(build, options), flags, terminal, progress);
  },
};
