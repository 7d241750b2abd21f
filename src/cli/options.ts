/** From flags, and the files that they name, to the API's options. */

import { existsSync } from 'node:fs';
import { parse } from 'node:path';
import { declaredBySource } from '../api/declared-inputs.js';
import type { MachineOptions, RunOptions } from '../api/types.js';
import { readText } from '../io/files.js';
import { parseWrittenJson } from '../io/json.js';
import { isJsonObject } from '../isa/format-version.js';
import { refuse } from '../support/diagnostic.js';
import { valueIn } from '../targets/options.js';
import { TARGETS, targetOptions } from '../targets/registry.js';
import type { Flags } from './flags.js';
import { readInputs } from './inputs/read-inputs.js';
import type { Terminal } from './terminal.js';

export async function readSource(
  file: string,
  flags: Flags,
  terminal: Terminal,
): Promise<{ source: string; options: RunOptions }> {
  const source = readText(file);
  const { target, verify, seed, maxSteps, check } = flags;
  const options = {
    ...{ file, target, verify, seed, maxSteps, check },
    ...Object.fromEntries([...targetOptions().keys()].map((name) => [name, valueIn(flags, name)])),
    ...machineOptions(flags),
    defines: Object.fromEntries(flags.define ?? []),
    params: Object.fromEntries(flags.param ?? []),
    schedule: flags.schedule === undefined ? undefined : { text: readText(flags.schedule), file: flags.schedule },
  };
  if (!flags.input) return { source, options };
  const data = await readInputs(declaredBySource(source, options), flags.input, Object.keys(options.params), terminal);
  return { source, options: { ...options, inputs: data.inputs, params: { ...data.params, ...options.params } } };
}

export function machineOptions({ machine, set = [] }: Flags): MachineOptions {
  return {
    machine: machine === undefined ? undefined : loadMachine(machine),
    set: Object.fromEntries(set),
  };
}

/** A preset's name as it is, or the content of a machine file. */
export const loadMachine = (machine: string): string | object => (namesFile(machine) ? readMachine(machine) : machine);

function namesFile(machine: string): boolean {
  if (TARGETS.some(({ presets }) => presets.some(({ name }) => name === machine))) return false;
  return /[./\\]/.test(machine) || existsSync(machine);
}

function readMachine(path: string): object {
  const content = parseWrittenJson(readText(path), path);
  if (!isJsonObject(content)) refuse(`${path} must hold a JSON object`, { help: 'such as {"dram": {"tRP": 15}}' });
  return { name: parse(path).name, ...content };
}
