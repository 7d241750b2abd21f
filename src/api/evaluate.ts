import { checkMemory, runPipeline } from '../reference/index.js';
import { REPORT_VERSION, type ReferenceReport } from '../report/report.js';
import { REFERENCE } from '../targets/registry.js';
import { bind } from './bindings.js';
import { type Job, perform, Stopwatch } from './job.js';
import { checkOptions, EVALUATE_OPTIONS } from './options.js';
import { interfaceOf, loadProgram } from './program.js';
import type { EvaluateOptions, Result } from './types.js';

/** The reference: the algorithm's values, with no schedule and no target. */
export async function evaluate(source: string, options: EvaluateOptions = {}): Promise<Result<ReferenceReport>> {
  const ignored = checkOptions('evaluate', options, EVALUATE_OPTIONS);
  return perform(prepareEvaluation(source, options), ignored);
}

export function prepareEvaluation(source: string, options: EvaluateOptions): Job<ReferenceReport> {
  const stopwatch = new Stopwatch();
  const program = loadProgram(source, { ...options, target: REFERENCE });
  checkMemory(program);
  const compile = stopwatch.lap();
  const warnings = [...program.warnings];
  const bindings = bind(interfaceOf(program.pipeline), options, (warning) => warnings.push(warning));
  const load = stopwatch.lap();
  const execute = async () => {
    stopwatch.lap();
    const { outputs, trips } = runPipeline({
      ...program,
      ...bindings,
      onProgress: (fraction) => options.onProgress?.('evaluate', fraction),
    });
    const report: ReferenceReport = {
      formatVersion: REPORT_VERSION,
      target: REFERENCE,
      machine: null,
      iterations: [...trips.values()],
      random: bindings.random,
      check: { status: 'skipped', maxAbsError: null },
      wallMs: { compile, load, simulate: stopwatch.lap(), check: 0 },
    };
    return { outputs, report };
  };
  return { outputs: program.pipeline.outputs, warnings, execute };
}
