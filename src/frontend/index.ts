/** From the text of a `.pim` program to its pipeline and schedule. */
import type { Pipeline } from '../ir/pipeline.js';
import type { Schedule } from '../ir/schedule.js';
import type { WrittenStatement } from '../ir/written.js';
import { type Diagnostic, PimcError } from '../support/diagnostic.js';
import { assemblePipeline } from './assemble.js';
import { parse } from './parser.js';
import { giveUp, Problems } from './problems.js';
import { Program } from './program.js';
import { buildSchedule, chainsFor } from './scheduling.js';
import { Shapes } from './shapes.js';
import { Interpreter } from './statements.js';
import { flatten } from './syntax.js';
import { DEFAULT_TARGET, resolveTarget } from './targets.js';

export interface ReadOptions {
  /** The name that diagnostics show. */
  file?: string;
  defines?: Record<string, number>;
  /** In NumPy's order. The key `''` means the only input. */
  inputShapes?: Record<string, readonly number[]>;
  /** Statements that replace the program's own schedule. */
  schedule?: { text: string; file: string };
  target?: string;
}

export interface ReadResult {
  pipeline: Pipeline;
  schedule: Schedule;
  /** Those for the target. */
  statements: WrittenStatement[];
  /** The one asked for, else that of the first schedule block, else `simb`. */
  target: string;
  warnings: Diagnostic[];
}

/** Throws a `PimcError` that holds every independent mistake. */
export function readProgram(source: string, options: ReadOptions = {}): ReadResult {
  const problems = new Problems();
  try {
    return read(source, options, problems);
  } catch (error) {
    throw error instanceof PimcError ? problems.failure(error.diagnostics) : error;
  }
}

function read(source: string, options: ReadOptions, problems: Problems): ReadResult {
  const { file = 'program.pim' } = options;
  const asked = options.target === undefined ? undefined : resolveTarget(options.target);
  const statements = parse(source, file, problems);
  const everyStatement = flatten(statements);
  const inputs = everyStatement.filter((statement) => statement.kind === 'input');
  const shapes = new Shapes(inputs, options.defines, options.inputShapes);
  const program = new Program(everyStatement, shapes, problems);

  const interpreter = new Interpreter(program);
  interpreter.runProgram(statements);
  if (options.schedule) interpreter.runSchedule(parse(options.schedule.text, options.schedule.file, problems));
  // A broken or unfinished declaration may be the very one that the caller named.
  const isWhole = !problems.hasErrors || (inputs.length > 0 && everyStatement.every(({ kind }) => kind !== 'broken'));
  if (isWhole)
    shapes.reportUnknown(problems.hasErrors ? inputs.map(({ name }) => name) : [...program.inputs.keys()], problems);
  if (problems.hasErrors) giveUp();

  const pipeline = assemblePipeline(program, file);
  const target = asked ?? interpreter.blocks[0] ?? DEFAULT_TARGET;
  const schedule = buildSchedule(program, pipeline, interpreter.chains, target);
  if (problems.hasErrors) giveUp();
  const written = chainsFor(interpreter.chains, target).map(({ func, directives }) => ({
    func: func.name,
    directives: directives.map(({ name, args }) => ({ name, args })),
  }));
  return { pipeline, schedule, statements: written, target, warnings: problems.warnings };
}
