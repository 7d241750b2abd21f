/** Puts candidates through the compiler and the simulator, as `--schedule` would. */
import type { Bindings } from '../api/bindings.js';
import { compileProgram } from '../api/compile.js';
import { type LoadedProgram, loadProgram } from '../api/program.js';
import { openBuild } from '../api/simulate.js';
import type { Executable } from '../api/target.js';
import type { Build, RunOptions } from '../api/types.js';
import type { Estimate } from '../backends/estimate.js';
import { MANIFEST } from '../io/build-folder.js';
import { digestOf } from '../io/digest.js';
import { checkOutputs, type Verdict } from '../reference/index.js';
import type { Diagnostic } from '../support/diagnostic.js';
import { sumOf } from '../support/integers.js';
import { present } from '../support/invariant.js';
import { type NdArray, sameBytes } from '../support/nd-array.js';
import { type Candidate, printCandidate } from './candidate.js';

export interface Built {
  readonly candidate: Candidate;
  readonly text: string;
  readonly build: Build;
  readonly warnings: readonly Diagnostic[];
  readonly estimate: Estimate;
  readonly estimatedCycles: number;
  /** Equal for builds that are the same. */
  readonly digest: string;
}

export interface Measurement extends Pick<Executable, 'machineName' | 'bound'> {
  readonly cycles: number;
  readonly hostCycles: number;
  /** Made only when asked for, since most candidates lose on time alone. */
  check(): Verdict;
}

type Outputs = ReadonlyMap<string, NdArray>;

export class Laboratory {
  /** Most schedules give the very same values, which need no second check. */
  private checked: { readonly outputs: Outputs; readonly verdict: Verdict } | undefined;

  constructor(
    private readonly source: string,
    private readonly options: RunOptions,
    private readonly program: LoadedProgram,
    private readonly bindings: Bindings,
  ) {}

  print(candidate: Candidate): string {
    return printCandidate(candidate, this.program.target);
  }

  async build(candidate: Candidate): Promise<Built> {
    const text = this.print(candidate);
    const options = { ...this.options, target: this.program.target, schedule: text, terse: true };
    const { files, warnings, ...model } = await compileProgram(loadProgram(this.source, options), options);
    const estimate = model.estimate();
    const estimatedCycles = Math.round(sumOf([...estimate.values()]));
    const code = Object.keys(files).filter((name) => name === MANIFEST || name.endsWith('.asm'));
    const digest = digestOf(code.map((name) => files[name]));
    return { candidate, text, build: { files }, warnings, estimate, estimatedCycles, digest };
  }

  async measure(build: Build): Promise<Measurement> {
    const { maxSteps } = this.options;
    const opened = openBuild(build, {});
    const { outputs, cycles, host } = await opened.simulate(this.bindings, { maxSteps });
    const { machineName, bound } = opened;
    return { machineName, bound, cycles, hostCycles: host.cycles, check: () => this.check(outputs) };
  }

  private check(outputs: Outputs): Verdict {
    const { checked } = this;
    if (checked && [...outputs].every(([name, array]) => sameBytes(array, present(checked.outputs.get(name), name)))) {
      return checked.verdict;
    }
    const verdict = checkOutputs({ ...this.program, ...this.bindings }, outputs);
    this.checked = { outputs, verdict };
    return verdict;
  }
}
