import { MANIFEST } from '../io/build-files.js';
import { parseJson } from '../io/json.js';
import { decodeText } from '../io/text.js';
import { floorOfRun } from '../isa/floor.js';
import { isJsonObject } from '../isa/format-version.js';
import type { Probe } from '../isa/manifest.js';
import { checkDrawable } from '../reference/index.js';
import { REPORT_VERSION } from '../report/report.js';
import type { Compilation } from '../report/verdict/compilation.js';
import { refuse } from '../support/diagnostic.js';
import { tripsIn } from '../support/loop-record.js';
import { findTarget } from '../targets/registry.js';
import type { CompiledBuild, Executable } from '../targets/target.js';
import { type Bindings, bind } from './bindings.js';
import { failedBy, type Simulated } from './check.js';
import { type Job, perform, Stopwatch } from './job.js';
import { checkOptions, SIMULATE_OPTIONS } from './options.js';
import { presentRecords, recordingFor } from './profiling.js';
import type { Build, Report, Result, SimulateOptions } from './types.js';

export interface OpenBuild extends Executable {
  readonly openMs: number;
  readonly readText: (file: string) => string;
}

/** What `run` adds to a simulation, since it has the program. */
export interface Provenance {
  readonly compilation: Compilation;
  readonly probes: readonly Probe[];
  readonly workOn: CompiledBuild['workOn'];
  /** Adds the check. */
  complete(report: Report, simulated: Simulated, bindings: Bindings): Report;
}

/** Assembles the build's text and runs it. Nothing else of the program is at hand, so there is no check. */
export async function simulate(build: Build, options: SimulateOptions = {}): Promise<Result<Report>> {
  const ignored = checkOptions('simulate', options, SIMULATE_OPTIONS);
  return perform(prepareSimulation(openBuild(build, options), options), ignored);
}

export function openBuild(build: Build, options: Pick<SimulateOptions, 'machine' | 'set' | 'target'>): OpenBuild {
  const stopwatch = new Stopwatch();
  if (!isJsonObject(build?.files))
    refuse('this is not a build', { help: 'a build is what `await compile(source)` gives' });
  const readText = (name: string): string => {
    if (!Object.hasOwn(build.files, name)) refuse(`the build has no file ${name}`);
    const content = build.files[name];
    if (typeof content === 'string') return content;
    if (!ArrayBuffer.isView(content)) refuse(`the build's ${name} must be a string or a Uint8Array`);
    return decodeText(content, name);
  };
  const manifest = parseJson(readText(MANIFEST), MANIFEST);
  if (!isJsonObject(manifest) || typeof manifest.target !== 'string')
    refuse(`${MANIFEST} names no \`target\`, so it is not from pimc`);
  const { target } = manifest;
  if ((options.target ?? target) !== target) refuse(`the build is for \`${target}\`, not \`${options.target}\``);
  return { ...findTarget(target).open(manifest, readText, options), readText, openMs: stopwatch.lap() };
}

export function checkMaxSteps({ maxSteps }: Pick<SimulateOptions, 'maxSteps'>): void {
  if (maxSteps !== undefined && !(Number.isSafeInteger(maxSteps) && maxSteps > 0))
    refuse(`the limit on steps must be a whole number from 1 to 2^53 - 1, but is ${maxSteps}`);
}

export function prepareSimulation(
  build: OpenBuild,
  options: SimulateOptions,
  provenance?: Provenance,
): Job<Report> & { readonly bindings: Bindings } {
  const { maxSteps } = options;
  checkMaxSteps(options);
  const recording = recordingFor(options);
  const given = Object.keys(options.inputs ?? {});
  checkDrawable(build.inputs.filter(({ name }) => !given.includes(name) && !given.includes('')));
  const stopwatch = new Stopwatch();
  const warnings = [...build.warnings];
  const bindings = bind(build, options, (warning) => warnings.push(warning));
  const bindMs = stopwatch.lap();
  const execute = async () => {
    const { onProgress } = options;
    const work = provenance?.workOn?.(bindings);
    const { bound } = work ?? build;
    const { outputs, cycles, seconds, wallMs, profile, timeline, additionOrders, loopRecords, ...details } =
      await build.simulate(
        {
          ...bindings,
          seed: bindings.random.seed,
          onProgress: onProgress && ((fraction) => onProgress('simulate', fraction)),
          maxSteps,
          probes: provenance?.probes,
          ...recording,
        },
        work,
      );
    const simulated: Report = {
      formatVersion: REPORT_VERSION,
      target: build.target,
      machine: build.machineName,
      cycles,
      seconds,
      bound: floorOfRun(bound, tripsIn(loopRecords)),
      ...details,
      random: bindings.random,
      check: { status: 'skipped', maxAbsError: null },
      wallMs: { compile: 0, load: build.openMs + bindMs + wallMs.load, simulate: wallMs.simulate, check: 0 },
      machineParameters: build.machine,
    };
    const checked = provenance?.complete(simulated, { outputs, additionOrders, loopRecords }, bindings) ?? simulated;
    const failure = findTarget(build.target).metrics.failure?.(checked);
    const report = { ...checked, check: failedBy(checked.check, failure) };
    const late = failure ? [failure] : [];
    const run = {
      build,
      report,
      inputs: bindings.inputs,
      outputs,
      compilation: provenance?.compilation,
      floorParts: bound.parts,
      warnings: [...warnings, ...late],
    };
    const profiling = await presentRecords({ profile, timeline }, run, options, (warning) => late.push(warning));
    return { outputs, report, warnings: late, ...profiling };
  };
  return { outputs: build.outputs, warnings, bindings, execute };
}
