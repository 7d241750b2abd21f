/** What the API takes and gives. Options mirror the flags of the command line. */
import type { Files } from '../io/lazy-files.js';
import type { Ordering } from '../isa/hbm-pim/program.js';
import type { Setting } from '../isa/parameters.js';
import type { Profile } from '../runtime-sim/profile.js';
import type { Diagnostic } from '../support/diagnostic.js';
import type { NdArray } from '../support/nd-array.js';

export type { Activity, LaunchProfile, LineProfile, Profile } from '../runtime-sim/profile.js';

export type Phase = 'simulate' | 'check' | 'evaluate';

export interface MachineOptions {
  /** A preset's name, or the content of a machine file. */
  readonly machine?: string | object;
  /** Overrides by dotted key, such as `{ 'dram.tRP': 15 }`. */
  readonly set?: Readonly<Record<string, Setting>>;
}

export interface DataOptions {
  /** By name; the name `''` stands for a program's only Input. Their shapes set the consts that they name. */
  readonly inputs?: Readonly<Record<string, NdArray>>;
  /** A string is read as `-p` reads it. */
  readonly params?: Readonly<Record<string, number | boolean | string>>;
}

export interface SourceOptions extends DataOptions {
  /** What diagnostics call the source. */
  readonly file?: string;
  readonly defines?: Readonly<Record<string, number>>;
  /** Statements that replace the program's own schedule. */
  readonly schedule?: string | { readonly text: string; readonly file: string };
}

export interface CompileOptions extends SourceOptions, MachineOptions {
  /** By default that of the program's first schedule block, else `simb`. */
  readonly target?: string;
  readonly regalloc?: 'min' | 'max';
  readonly reorder?: boolean;
  readonly memoryOrder?: boolean;
  /** How HBM-PIM keeps its commands in order; `orderlight` by default. */
  readonly ordering?: Ordering;
  /** `false` gives AMC's loops a list schedule instead of a software pipeline. */
  readonly pipeline?: boolean;
  /** `false` schedules AMC's loads with no regard to the latency of memory. */
  readonly memoryAware?: boolean;
  /** Runs the compiler's checkers between its passes. */
  readonly verify?: boolean;
  /** Called after each pass. `print` gives the IR as it then stands. */
  readonly onPass?: (name: string, print: () => string) => void;
}

export interface ExecutionOptions extends DataOptions {
  /** For the random data of unbound inputs, and HBM-PIM's reordering; 0 by default. */
  readonly seed?: number;
  /** Told how much of a phase is done, from 0 to 1. */
  readonly onProgress?: (phase: Phase, fraction: number) => void;
}

/** The part of a run that a trace covers. */
export interface TraceOptions {
  /** A SIMB vault, an HBM-PIM channel or an AMC lane; 0 by default. */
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
  /** The most instructions that a core may run between two barriers before it counts as a runaway; on HBM-PIM, the most commands of a kernel; on AMC, the most bundles of a lane in a kernel. */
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

export interface Result<Report> extends Profiling {
  readonly outputs: Record<string, NdArray>;
  readonly report: Report;
  readonly warnings: readonly Diagnostic[];
}
