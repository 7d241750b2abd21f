/** What the API takes and gives. Options mirror the flags of the command line. */
import type { Files } from '../io/build-files.js';
import type { Report as CommonReport } from '../report/report.js';
import type { Profile } from '../runtime-sim/profile.js';
import type { Diagnostic } from '../support/diagnostic.js';
import type { NdArray } from '../support/nd-array.js';
import type { HostOption } from '../targets/auto-host.js';
import type { TargetFields } from '../targets/registry.js';
import type { MachineOptions } from '../targets/target.js';
import type { InputArray } from './bare-arrays.js';

export type { Activity, LaunchProfile, LineProfile, Profile } from '../runtime-sim/profile.js';

export type { InputArray, MachineOptions };

/** `host`, and those of each target, which any other target ignores with a warning. */
export type TargetOptions = HostOption & TargetFields['options'];

/** A report has the fields of its own target only. */
export interface Report extends CommonReport, Partial<TargetFields['metrics']> {}

export type Phase = 'simulate' | 'check' | 'evaluate';

export interface DataOptions {
  /** By name; the name `''` stands for a program's only Input. Their shapes set the consts that they name. */
  readonly inputs?: Readonly<Record<string, InputArray>>;
  /** A string is read as `-p` reads it. */
  readonly params?: Readonly<Record<string, number | boolean | string>>;
}

export interface SourceOptions extends DataOptions {
  /** What diagnostics call the source. */
  readonly file?: string;
  /** A number sets a const, and a string such as `'f16'` a type. */
  readonly defines?: Readonly<Record<string, number | string>>;
  /** Statements that replace the program's own schedule. */
  readonly schedule?: string | { readonly text: string; readonly file: string };
}

export interface CompileOptions extends SourceOptions, MachineOptions, TargetOptions {
  /** By default that of `machine`, else of the program's first schedule block, else `simb`. */
  readonly target?: string;
  /** Runs the compiler's checkers between its passes. */
  readonly verify?: boolean;
  /** Called after each pass. `print` gives the IR as it then stands. */
  readonly onPass?: (name: string, print: () => string) => void;
}

export interface ExecutionOptions extends DataOptions {
  /** For the random data of unbound inputs, and whatever a machine does at random; 0 by default. */
  readonly seed?: number;
  /** Told how much of a phase is done, from 0 to 1. */
  readonly onProgress?: (phase: Phase, fraction: number) => void;
}

/** The part of a run that a trace covers. */
export interface TraceOptions {
  /** What issues instructions, such as a vault, a channel or a lane; 0 by default. */
  readonly unit?: number;
  /** The first cycle; 0 by default. */
  readonly from?: number;
  /** The cycle after the last. By default the trace ends with the run, or where it has grown to a few MB. */
  readonly to?: number;
}

/** Each adds the field of the same name to the result. None changes a value or a cycle. */
export interface ProfilingOptions {
  readonly profile?: boolean;
  readonly page?: boolean;
  readonly trace?: boolean | TraceOptions;
}

export interface Profiling {
  /** What each launch of a kernel, and each line of its assembly, cost. */
  readonly profile?: Profile;
  /** The profile page, as HTML. */
  readonly page?: string;
  /** A timeline for Perfetto, as the text of a JSON file. */
  readonly trace?: string;
}

export interface SimulateOptions extends ExecutionOptions, MachineOptions, ProfilingOptions {
  /** If given, it must be the build's. */
  readonly target?: string;
  /** How many steps make a runaway. Each target counts its own kind; see `--max-steps`. */
  readonly maxSteps?: number;
}

export interface EvaluateOptions extends SourceOptions, ExecutionOptions {}

export interface RunOptions extends CompileOptions, SimulateOptions {
  /** `false` skips the reference. */
  readonly check?: boolean;
}

/** All that a simulator sees. Edit a file, and the next `simulate` runs what you wrote. */
export interface Build {
  /** `manifest.json`, `*.asm`, `*.asm.map`, `*.bin` and `*.host.json`. */
  readonly files: Files;
  readonly warnings?: readonly Diagnostic[];
}

export interface Result<Kind> extends Profiling {
  readonly outputs: Record<string, NdArray>;
  readonly report: Kind;
  readonly warnings: readonly Diagnostic[];
}
