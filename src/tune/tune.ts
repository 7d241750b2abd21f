import { bind } from '../api/bindings.js';
import { compileProgram } from '../api/compile.js';
import { Stopwatch } from '../api/job.js';
import { COMPILE_OPTIONS, checkOptions, FUNCTION, NUMBER, type OptionTypes, SIGNAL } from '../api/options.js';
import { interfaceOf, loadProgram } from '../api/program.js';
import { checkMaxSteps } from '../api/simulate.js';
import type { TargetOptions } from '../api/types.js';
import { count } from '../report/format.js';
import { type Diagnostic, PimcError, refuse } from '../support/diagnostic.js';
import { present } from '../support/invariant.js';
import { findTarget } from '../targets/registry.js';
import { candidateOf, defaultsOf } from './candidate.js';
import { CandidateEvaluator } from './candidate-evaluator.js';
import { Moves } from './moves.js';
import { randomDataWarnings } from './random-data.js';
import { SeededRng } from './rng.js';
import { Search } from './search.js';
import type { TuneOptions, TuneReport, TuneResult } from './types.js';

const DEFAULT_TRIALS = 200;

const { onPass: _, ...COMPILER_OPTIONS } = COMPILE_OPTIONS;
const TUNE_OPTIONS: OptionTypes<Omit<TuneOptions, keyof TargetOptions>> = {
  ...COMPILER_OPTIONS,
  maxSteps: NUMBER,
  trials: NUMBER,
  seed: NUMBER,
  onProgress: FUNCTION,
  signal: SIGNAL,
};

/** The fastest schedule that the search finds. It has been checked, and is never slower than the program's own. */
export async function tune(source: string, options: TuneOptions = {}): Promise<TuneResult> {
  const warnings = checkOptions('tune', options, TUNE_OPTIONS);
  const { trials = DEFAULT_TRIALS, signal, onProgress, ...rest } = options;
  if (!Number.isSafeInteger(trials) || trials < 0) refuse(`the number of trials must be 0 or more, but is ${trials}`);
  checkMaxSteps(options);
  const stopwatch = new Stopwatch();
  if (options.target !== undefined) findTarget(options.target);
  const program = loadProgram(source, rest);
  const space = await findTarget(program.target).searchSpace(options);
  const bindings = bind(interfaceOf(program.pipeline), rest, (warning) => warnings.push(warning));
  const { seed } = bindings.random;
  warnings.push(...randomDataWarnings(program.pipeline, bindings.random.inputs));
  const rng = new SeededRng(seed);
  const evaluator = new CandidateEvaluator(source, rest, program, bindings);
  const search = new Search(evaluator, new Moves(program, space, rng), rng);

  // Compiled as it stands, so that diagnostics point into the user's files.
  const given = await orRefusal(compileProgram(program, rest));
  const own = candidateOf(program.subjects, program.statements);
  const ownCycles = given instanceof PimcError ? undefined : await search.enter(own);
  const defaultCycles = await orRefusal(search.enter(defaultsOf(own)));
  if (given instanceof PimcError) {
    if (!search.best) throw given;
    warnings.push(...given.diagnostics.map(asLeftOut));
  } else warnings.push(...given.warnings);

  const entered = search.trials.length;
  await search.run(async () => {
    const done = search.trials.length - entered;
    onProgress?.({ done, trials, bestCycles: present(search.best, 'a schedule').cycles });
    // A signal or a timer gets its turn.
    await new Promise((resolve) => setTimeout(resolve));
    return done < trials && !signal?.aborted;
  });

  const best = present(search.best, 'a schedule');
  const report: TuneReport = {
    formatVersion: 1,
    target: program.target,
    machine: best.machineName,
    seed,
    cycles: best.cycles,
    check: present(best.check, 'the check of the fastest schedule'),
    bound: present(best.bound, 'the floor of the fastest schedule'),
    ownCycles: ownCycles ?? null,
    defaultCycles: typeof defaultCycles === 'number' ? defaultCycles : null,
    trials: search.trials,
    wallMs: stopwatch.lap(),
  };
  const sizes = program.pipeline.outputs.map(({ name, extents }) => `${name}(${extents.join(', ')})`).join(', ');
  const heading = `// Tuned for ${sizes}: ${count(best.cycles)} cycles.\n`;
  return { schedule: heading + best.text, report, warnings: [...warnings, ...search.warnings] };
}

/** What the target refuses is an answer here. A fault or a wrong value is not. */
const orRefusal = <Value>(work: Promise<Value>): Promise<Value | PimcError> =>
  work.catch((error) => {
    if (error instanceof PimcError && error.kind === 'input') return error;
    throw error;
  });

const asLeftOut = (diagnostic: Diagnostic): Diagnostic => ({
  ...diagnostic,
  severity: 'warning',
  message: `the search starts without the program's own schedule: ${diagnostic.message}`,
});
