import { checkOutputs } from '../reference/index.js';
import type { ReferenceReport, Report } from '../report/report.js';
import { refuse } from '../support/diagnostic.js';
import { compileProgram } from './compile.js';
import { prepareEvaluation } from './evaluate.js';
import { type Job, perform, Stopwatch } from './job.js';
import { loadProgram } from './program.js';
import { findTarget, REFERENCE, switchWarnings } from './registry.js';
import { openBuild, prepareSimulation } from './simulate.js';
import type { Result, RunOptions } from './types.js';

/** Compiles, simulates, and checks against the reference. A failed check is in the report; it is not thrown. */
export function run(source: string, options: RunOptions & { target: 'reference' }): Promise<Result<ReferenceReport>>;
export function run(source: string, options?: RunOptions): Promise<Result<Report>>;
export async function run(source: string, options: RunOptions = {}): Promise<Result<Report | ReferenceReport>> {
  return perform(await prepareRun(source, options));
}

export async function prepareRun(source: string, options: RunOptions): Promise<Job<Report | ReferenceReport>> {
  if (options.target === REFERENCE) {
    if (options.machine !== undefined || Object.keys(options.set ?? {}).length > 0) {
      refuse('the reference evaluator has no machine to choose or set');
    }
    const job = await prepareEvaluation(source, options);
    return { ...job, warnings: [...job.warnings, ...switchWarnings({ name: REFERENCE, switches: [] }, options)] };
  }
  if (options.target !== undefined) findTarget(options.target);
  const stopwatch = new Stopwatch();
  const program = loadProgram(source, options);
  const build = await compileProgram(program, options);
  const compile = stopwatch.lap();
  // The source's Params have places to point at, and defaults that JSON could not hold.
  const simulation = prepareSimulation({ ...openBuild(build, {}), params: program.pipeline.params }, options);

  const execute = async () => {
    const { outputs, report, warnings } = await simulation.execute();
    const timed = { ...report, wallMs: { ...report.wallMs, compile } };
    if (options.check === false) return { outputs, warnings, report: timed };
    stopwatch.lap();
    const onProgress = (fraction: number) => options.onProgress?.('check', fraction);
    const check = checkOutputs({ ...program, ...simulation.bindings, onProgress }, outputs);
    return { outputs, warnings, report: { ...timed, check, wallMs: { ...timed.wallMs, check: stopwatch.lap() } } };
  };
  return { outputs: simulation.outputs, warnings: [...build.warnings, ...simulation.warnings], execute };
}
