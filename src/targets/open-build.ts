/** Reads and checks all of a build that can be checked without its simulator. */
import { parseJson } from '../io/json.js';
import { parseHostProgram } from '../isa/host/parse-program.js';
import type { HostProgram } from '../isa/host/program.js';
import { type AnyMachine, isHostStep, isKernelStep, type Manifest } from '../isa/manifest.js';
import type { MachineFamily, ParameterTree, ValuesOf } from '../isa/parameters.js';
import { clockWarnings, resolveMachine } from '../isa/resolve-machine.js';
import { runHostProgram } from '../runtime-sim/host/index.js';
import { checkFootprint, type Footprint } from '../runtime-sim/limits.js';
import type { SessionOptions } from '../runtime-sim/session.js';
import { getOrInsert } from '../support/collections.js';
import { type Diagnostic, refuse } from '../support/diagnostic.js';
import { present } from '../support/invariant.js';
import type { MachineOptions } from './target.js';

export interface BuildRules<Tree extends ParameterTree, Own> {
  readonly family: MachineFamily<Tree>;
  /** The parameters that a build's data are laid out over, which `pimc sim` therefore cannot change. */
  readonly laidOutOver: readonly (keyof Tree & string)[];
  parseManifest(json: unknown): Own;
  footprint(manifest: Own): Footprint;
}

interface OpenedBuild<Own> {
  readonly manifest: Own;
  readonly warnings: Diagnostic[];
  /** The assembly of each kernel that the steps name. */
  readonly kernels: Map<string, string>;
  runHost(maxSteps: number | undefined): SessionOptions['runHost'];
}

export function openBuild<Tree extends ParameterTree, Own extends Manifest<ValuesOf<Tree> & AnyMachine>>(
  json: unknown,
  readText: (file: string) => string,
  options: MachineOptions,
  rules: BuildRules<Tree, Own>,
): OpenedBuild<Own> {
  const { manifest, warnings } = onChosenMachine(rules.parseManifest(json), options, rules);
  const kernels = new Map<string, string>();
  const programs = new Map<string, HostProgram>();
  const readHost = (file: string) => parseHostProgram(parseJson(readText(file), file), file);
  for (const step of manifest.steps) {
    if (isKernelStep(step)) getOrInsert(kernels, step.kernel, () => readText(`${step.kernel}.asm`));
    else if (isHostStep(step)) getOrInsert(programs, step.program, () => readHost(`${step.program}.host.json`));
  }
  checkFootprint(manifest, programs.values(), rules.footprint(manifest));
  const empty = [...kernels].flatMap(([name, text]): Diagnostic[] =>
    text.trim() === '' ? [{ severity: 'warning', message: `${name}.asm is empty, so its kernel does nothing` }] : [],
  );
  return {
    manifest,
    warnings: [...warnings, ...empty],
    kernels,
    runHost: (maxSteps) => (name, arrays, params) =>
      runHostProgram(present(programs.get(name), name), arrays, params, { ...manifest.machine.host, maxSteps }),
  };
}

/** The build's manifest, on the machine that the options make of its own. */
function onChosenMachine<Tree extends ParameterTree, Own extends Manifest<ValuesOf<Tree> & AnyMachine>>(
  manifest: Own,
  options: MachineOptions,
  { family, laidOutOver, parseManifest }: BuildRules<Tree, Own>,
): { manifest: Own; warnings: Diagnostic[] } {
  if (options.machine === undefined && Object.keys(options.set ?? {}).length === 0) return { manifest, warnings: [] };
  const built: ValuesOf<Tree> = manifest.machine;
  const { name, machine } = resolveMachine(
    family,
    options.machine ?? { ...built, name: manifest.machineName },
    options.set,
  );
  if (JSON.stringify(machine) === JSON.stringify(built)) return { manifest, warnings: [] };
  const changed = laidOutOver.find((key) => machine[key] !== built[key]);
  if (changed) {
    refuse(`the build is laid out for \`${changed}\` = ${built[changed]}, not ${machine[changed]}`, {
      help: 'compile the program again for that machine',
    });
  }
  const message =
    'the build was compiled for another machine: its code is tuned for that one, and its floor is of that one';
  return {
    manifest: parseManifest({ ...manifest, machineName: name, machine }),
    warnings: [{ severity: 'warning', message }, ...clockWarnings(manifest.machine.tCK, options.machine, options.set)],
  };
}
