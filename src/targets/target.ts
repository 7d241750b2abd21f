/** What the API, the command line and sweeps know of a target. `defineTarget` makes one from a descriptor. */

import type { Compiled } from '../backends/build.js';
import type { SearchSpace } from '../backends/search-space.js';
import type { Files } from '../io/build-files.js';
import type { CheckedProgram } from '../ir/scheduled.js';
import type { Manifest, Work } from '../isa/manifest.js';
import type { Preset, Setting } from '../isa/parameters.js';
import type { ParameterListing } from '../isa/resolve-machine.js';
import type { PassHooks } from '../passes/pass-list.js';
import type { Metrics } from '../report/report.js';
import type { Guide } from '../report/verdict/guide.js';
import type { SimulationResult } from '../runtime-sim/result.js';
import type { SessionOptions } from '../runtime-sim/session.js';
import type { Diagnostic } from '../support/diagnostic.js';
import type { ScalarType } from '../support/scalar-type.js';
import type { HostOption } from './auto-host.js';
import type { TargetOption } from './options.js';

export interface MachineOptions {
  /** A preset's name, or the content of a machine file. */
  readonly machine?: string | object;
  /** Overrides by dotted key, such as `{ 'dram.tRP': 15 }`. */
  readonly set?: Readonly<Record<string, Setting>>;
}

export interface Program extends CheckedProgram {
  /** The text of each file that a span may name. */
  readonly sources: ReadonlyMap<string, string>;
}

export interface CompileRequest extends MachineOptions, PassHooks, HostOption {
  /** A refusal takes no time to look for a fix. */
  readonly terse?: boolean;
}

export interface CompiledBuild
  extends Pick<Compiled<unknown, unknown>, 'estimate' | 'roundingChoices' | 'probes' | 'workOn'> {
  readonly files: Files;
  readonly warnings: readonly Diagnostic[];
}

/** A build that has been opened. */
export interface Executable extends Omit<Manifest, 'formatVersion' | 'steps'> {
  readonly warnings: readonly Diagnostic[];
  /** `work` replaces what the manifest says. */
  simulate(options: Omit<SessionOptions, 'runHost'>, work?: Work): Promise<SimulationResult>;
}

export interface Target {
  readonly name: string;
  readonly description: string;
  /** The first is the default. */
  readonly presets: readonly Preset[];
  /** Those that the device computes in. */
  readonly types: readonly ScalarType[];
  /** What the type `real` is on it. */
  readonly real: ScalarType;
  /** Those that it takes beside the directives of every target. */
  readonly directives: readonly string[];
  readonly options: Readonly<Record<string, TargetOption>>;
  /** What `--max-steps` counts, and its default. */
  readonly steps: string;
  readonly metrics: Metrics;
  guide(): Promise<Guide>;
  listMachine(options: MachineOptions): ParameterListing[];
  /** `options` may hold its own too. */
  compile(program: Program, options: CompileRequest): Promise<CompiledBuild>;
  searchSpace(options: MachineOptions): Promise<SearchSpace>;
  /** `readText` gives the build's other files. */
  open(manifest: unknown, readText: (file: string) => string, options: MachineOptions): Executable;
}
