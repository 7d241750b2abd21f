import { checkMemory } from '../reference/index.js';
import type { ReferenceReport } from '../report/report.js';
import { refuse } from '../support/diagnostic.js';
import { findTarget, REFERENCE } from '../targets/registry.js';
import type { CompiledBuild } from '../targets/target.js';
import { checkRun, probesFor } from './check.js';
import { describeCompilation, type OptionFiles } from './compilation.js';
import { compileProgram } from './compile.js';
import { prepareEvaluation } from './evaluate.js';
import { type Job, perform, Stopwatch } from './job.js';
import { checkOptions, foreignOptions, RUN_OPTIONS } from './options.js';
import { type LoadedProgram, loadProgram } from './program.js';
import { openBuild, type Provenance, prepareSimulation } from './simulate.js';
import type { Report, Result, RunOptions } from './types.js';

/** Compiles, simulates, and checks against the reference. A failed check is in the report; it is not thrown. */
export function run(source: string, options: RunOptions & { target: 'reference' }): Promise<Result<ReferenceReport>>;
export function run(source: string, options?: RunOptions): Promise<Result<Report>>;
export async function run(source: string, options: RunOptions = {}): Promise<Result<Report | ReferenceReport>> {
  checkOptions('run', options, RUN_OPTIONS);
  return perform(await prepareRun(source, options));
}

export async function prepareRun(
  source: string,
  options: RunOptions,
  files: OptionFiles = {},
): Promise<Job<Report | ReferenceReport>> {
  if (options.target === REFERENCE) {
    if (options.machine !== undefined || Object.keys(options.set ?? {}).length > 0) {
      refuse('the reference evaluator has no machine to choose or set');
    }
    if (options.profile || options.page || options.trace) {
      refuse('the reference evaluator simulates no machine, so it has no profile, page or trace', {
        help: 'choose a machine with `-t`, or leave out `--report` and `--trace`',
      });
    }
    const job = prepareEvaluation(source, options);
    return { ...job, warnings: [...job.warnings, ...foreignOptions(REFERENCE, options)] };
  }
  if (options.target !== undefined) findTarget(options.target);
  const stopwatch = new Stopwatch();
  const program = loadProgram(source, options);
  const build = await compileProgram(program, options);
  return prepareCheckedRun(program, build, options, { compile: stopwatch.lap(), files });
}

/** `compile` is the real time that the build took. */
export function prepareCheckedRun(
  program: LoadedProgram,
  build: CompiledBuild,
  options: RunOptions,
  { compile = 0, files = {} }: { compile?: number; files?: OptionFiles } = {},
): Job<Report> {
  const complete: Provenance['complete'] = (report, simulated, bindings) => {
    const timed = { ...report, wallMs: { ...report.wallMs, compile } };
    if (options.check === false) return timed;
    const stopwatch = new Stopwatch();
    const onProgress = (fraction: number) => options.onProgress?.('check', fraction);
    const check = checkRun(program, build, bindings, simulated, onProgress);
    return { ...timed, check, wallMs: { ...timed.wallMs, check: stopwatch.lap() } };
  };
  if (options.check !== false) checkMemory(program);
  const opened = openBuild(build, {});
  return prepareSimulation(
    // The source's Params have places to point at, and defaults that JSON could not hold.
    {
      ...opened,
      params: program.pipeline.params,
      paramBounds: program.pipeline.paramBounds,
      warnings: [...build.warnings, ...opened.warnings],
    },
    options,
    {
      compilation: describeCompilation(program, options, files),
      complete,
      workOn: build.workOn,
      probes: options.check === false ? [] : probesFor(program, build),
    },
  );
}
