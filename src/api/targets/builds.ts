/** What targets do alike when they write a build's files and open them again. */
import type { FileContent } from '../../io/files.js';
import { parseJson } from '../../io/json.js';
import type { PrintedKernel } from '../../isa/assembly.js';
import type { HostProgram } from '../../isa/host/program.js';
import { parseHostProgram } from '../../isa/host/program-schema.js';
import { runHostProgram } from '../../runtime-sim/host/index.js';
import type { SessionOptions } from '../../runtime-sim/session.js';
import { type Diagnostic, refuse } from '../../support/diagnostic.js';
import { present } from '../../support/invariant.js';
import type { Bindings } from '../bindings.js';
import { printSourceMap } from '../source-map.js';
import type { Program } from '../target.js';
import type { MachineOptions } from '../types.js';

export function buildFiles<Kernel>(
  { kernels, hostPrograms }: { kernels: ReadonlyMap<string, Kernel>; hostPrograms: ReadonlyMap<string, HostProgram> },
  { sources }: Program,
  print: (kernel: Kernel) => PrintedKernel,
  encode: (kernel: Kernel) => FileContent,
): Map<string, () => FileContent> {
  const files = new Map<string, () => FileContent>();
  for (const [name, kernel] of kernels) {
    const printed = print(kernel);
    files.set(`${name}.asm`, () => printed.text);
    files.set(`${name}.asm.map`, () => printSourceMap(`${name}.asm`, printed, sources));
    files.set(`${name}.bin`, () => encode(kernel));
  }
  for (const [name, host] of hostPrograms) files.set(`${name}.host.json`, () => `${JSON.stringify(host, null, 1)}\n`);
  return files;
}

interface Runnable {
  readonly steps: readonly { readonly kind: string; readonly kernel?: string; readonly program?: string }[];
  readonly machine: { readonly host: { readonly operationsPerCycle: number } };
}

/** The assembly of each kernel that the steps name, and what a simulator needs to run their host programs. */
export function readSteps(
  { steps, machine }: Runnable,
  readText: (file: string) => string,
): { kernels: Map<string, string>; hostSide: (bindings: Bindings) => SessionOptions } {
  const readHost = (file: string) => parseHostProgram(parseJson(readText(file), file), file);
  const kernels = new Map(steps.flatMap(({ kernel }) => (kernel ? [[kernel, readText(`${kernel}.asm`)]] : [])));
  const programs = new Map(
    steps.flatMap(({ program }) => (program ? [[program, readHost(`${program}.host.json`)]] : [])),
  );
  return {
    kernels,
    hostSide: ({ inputs, params }) => ({
      inputs,
      params,
      runHost: (name, arrays) => runHostProgram(present(programs.get(name), name), arrays, params, machine.host),
    }),
  };
}

interface MachineRules<Manifest extends { readonly machine: object }> {
  parse(json: unknown): Manifest;
  resolve(
    machine: MachineOptions['machine'],
    set: MachineOptions['set'],
  ): { name: string; machine: Manifest['machine'] };
  /** The values that a build's data are laid out over, by key. */
  shapeOf(machine: Manifest['machine']): Record<string, number>;
}

/** The build's manifest, on the machine that the options make of its own. */
export function openManifest<Manifest extends { readonly machineName: string; readonly machine: object }>(
  json: unknown,
  options: MachineOptions,
  { parse, resolve, shapeOf }: MachineRules<Manifest>,
): { manifest: Manifest; warnings: Diagnostic[] } {
  const manifest = parse(json);
  if (options.machine === undefined && Object.keys(options.set ?? {}).length === 0) return { manifest, warnings: [] };
  const { name, machine } = resolve(
    options.machine ?? { ...manifest.machine, name: manifest.machineName },
    options.set,
  );
  if (JSON.stringify(machine) === JSON.stringify(manifest.machine)) return { manifest, warnings: [] };
  const [built, wanted] = [shapeOf(manifest.machine), shapeOf(machine)];
  const changed = Object.keys(built).find((key) => wanted[key] !== built[key]);
  if (changed) {
    refuse(`the build is laid out for \`${changed}\` = ${built[changed]}, not ${wanted[changed]}`, {
      help: 'compile the program again for that machine',
    });
  }
  const message =
    'the build was compiled for another machine: its code is tuned for that one, and its floor is of that one';
  return { manifest: parse({ ...manifest, machineName: name, machine }), warnings: [{ severity: 'warning', message }] };
}
