/** Puts candidates through the compiler and the simulator, as `--schedule` would. */

import type { Bindings } from '../api/bindings.js';
import { checkRun, failedBy, probesFor } from '../api/check.js';
import { compileProgram } from '../api/compile.js';
import { type LoadedProgram, loadProgram } from '../api/program.js';
import { openBuild } from '../api/simulate.js';
import type { RunOptions } from '../api/types.js';
import type { Estimate } from '../backends/estimate.js';
import { MANIFEST } from '../io/build-files.js';
import { digestOf } from '../io/digest.js';
import { floorOfRun } from '../isa/floor.js';
import type { Bound } from '../isa/manifest.js';
import type { Verdict } from '../reference/index.js';
import type { Diagnostic } from '../support/diagnostic.js';
import { sumOf } from '../support/integers.js';
import { present } from '../support/invariant.js';
import { type Trips, tripsIn } from '../support/loop-record.js';
import { type NdArray, sameBytes } from '../support/nd-array.js';
import { findTarget } from '../targets/registry.js';
import type { CompiledBuild, Executable } from '../targets/target.js';
import { type Candidate, printCandidate } from './candidate.js';

interface Estimated {
  readonly estimate: Estimate;
  readonly estimatedCycles: number;
}

export interface Built extends Estimated {
  readonly candidate: Candidate;
  readonly text: string;
  readonly program: LoadedProgram;
  readonly build: CompiledBuild;
  readonly warnings: readonly Diagnostic[];
  /** Equal for builds that are the same. */
  readonly digest: string;
}

/** Its estimate knows the trips of the loops, even if this is the first run. */
export interface Measurement extends Pick<Executable, 'machineName'>, Estimated {
  readonly cycles: number;
  readonly hostCycles: number;
  /** These two are made only when asked for, since most candidates lose on time alone. */
  check(): Verdict;
  floor(): Bound;
}

type Outputs = ReadonlyMap<string, NdArray>;

export class CandidateEvaluator {
  /** Most schedules give the very same values, which need no second check. */
  private checked: { readonly outputs: Outputs; readonly verdict: Verdict } | undefined;
  /** Those of the first run. They weigh the kernels of every later estimate. */
  private trips: Trips | undefined;

  constructor(
    private readonly source: string,
    private readonly options: RunOptions,
    private readonly program: LoadedProgram,
    private readonly bindings: Bindings,
  ) {}

  print(candidate: Candidate): string {
    const { target, pipeline } = this.program;
    const resident = pipeline.inputs.flatMap(({ name, isResident }) => (isResident ? name : []));
    return printCandidate(candidate, target, resident);
  }

  async build(candidate: Candidate): Promise<Built> {
    const text = this.print(candidate);
    const options = { ...this.options, target: this.program.target, schedule: text, terse: true };
    const program = loadProgram(this.source, options);
    const build = await compileProgram(program, options);
    const { files, warnings } = build;
    const code = Object.keys(files).filter((name) => name === MANIFEST || name.endsWith('.asm'));
    const digest = digestOf(code.map((name) => files[name]));
    return { candidate, text, program, build, warnings, ...this.estimate(build), digest };
  }

  async measure({ program, build }: Pick<Built, 'program' | 'build'>): Promise<Measurement> {
    const { maxSteps } = this.options;
    const opened = openBuild(build, {});
    const simulated = await opened.simulate({
      ...this.bindings,
      seed: this.bindings.random.seed,
      maxSteps,
      probes: probesFor(program, build),
    });
    const { outputs, cycles, host } = simulated;
    const trips = tripsIn(simulated.loopRecords);
    this.trips ??= trips;
    const { machineName } = opened;
    const floor = (): Bound => floorOfRun((build.workOn?.(this.bindings) ?? opened).bound, trips);
    const check = (): Verdict => {
      const verdict = this.check(outputs, () => checkRun(program, build, this.bindings, simulated));
      return failedBy(verdict, findTarget(program.target).metrics.failure?.(simulated));
    };
    return { machineName, floor, cycles, hostCycles: host.cycles, ...this.estimate(build), check };
  }

  private estimate(build: CompiledBuild): Estimated {
    const estimate = build.estimate(this.trips);
    return { estimate, estimatedCycles: Math.round(sumOf([...estimate.values()])) };
  }

  private check(outputs: Outputs, compare: () => Verdict): Verdict {
    const { checked } = this;
    if (checked && [...outputs].every(([name, array]) => sameBytes(array, present(checked.outputs.get(name), name)))) {
      return checked.verdict;
    }
    const verdict = compare();
    this.checked = { outputs, verdict };
    return verdict;
  }
}
