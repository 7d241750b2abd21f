/**
 * From the text of a `.pim` program to its pipeline and schedule. `syntax/` makes the tree, and the interpreter runs its
 * statements: `algorithm/` gives names their meanings, with the typing rules of `values/`, and `schedule/` reads directives.
 */
import type { Pipeline } from '../ir/pipeline.js';
import type { Schedule } from '../ir/schedule.js';
import type { RetypedShift } from '../ir/shifts.js';
import type { Subject, WrittenStatement } from '../ir/written.js';
import type { Diagnostic } from '../support/diagnostic.js';
import type { ScalarType } from '../support/scalar-type.js';
import { assemblePipeline } from './algorithm/assemble.js';
import { Program } from './algorithm/program.js';
import { Shapes } from './algorithm/shapes.js';
import { type Defines, splitDefines, TypeNames } from './algorithm/type-names.js';
import { Interpreter } from './interpreter.js';
import { giveUp, Problems } from './problems.js';
import { buildSchedule, chainsFor, type TargetsOf } from './schedule/scheduling.js';
import { subjectsOf } from './schedule/subjects.js';
import { parse } from './syntax/parser.js';
import { flatten } from './syntax/tree.js';
import { firstWrittenTarget, resolveTarget } from './targets.js';

export { isTypeName } from './algorithm/type-names.js';
export { firstWrittenTarget, REFERENCE } from './targets.js';
export { writtenInputs } from './written-inputs.js';
export { writtenNames } from './written-names.js';

export const DEFAULT_FILE = 'program.pim';

export interface ReadOptions {
  /** The name that diagnostics show. */
  file?: string;
  /** A number sets a const, and a string a type. */
  defines?: Defines;
  /** In NumPy's order. The key `''` means the only input. */
  inputShapes?: Record<string, readonly number[]>;
  /** Statements that replace the program's own schedule. */
  schedule?: { text: string; file: string };
  target?: string;
  /** The targets that a schedule may name; the first is the default. */
  machines: readonly string[];
  targetsOf?: TargetsOf;
  /** What `real` is on a target; by default f32. */
  realOf?: (target: string) => ScalarType;
}

export interface ReadResult {
  pipeline: Pipeline;
  schedule: Schedule;
  /** Those for the target. */
  statements: WrittenStatement[];
  subjects: Subject[];
  /** The one asked for, else that of the first schedule block, else the first machine. */
  target: string;
  warnings: Diagnostic[];
  /** Whether these deserve a warning depends on the bounds. */
  retypedShifts: RetypedShift[];
}

/** Throws a `PimcError` that holds every independent mistake. */
export function readProgram(source: string, options: ReadOptions): ReadResult {
  const problems = new Problems();
  return problems.guard(() => read(source, options, problems));
}

function read(source: string, options: ReadOptions, problems: Problems): ReadResult {
  const { file = DEFAULT_FILE, machines, realOf = () => 'f32' } = options;
  const asked = options.target === undefined ? undefined : resolveTarget(options.target, machines);
  const statements = parse(source, file, problems);
  const everyStatement = flatten(statements);
  const inputs = everyStatement.filter((statement) => statement.kind === 'input');
  const ofSchedule = options.schedule && parse(options.schedule.text, options.schedule.file, problems);
  // Which schedule block comes first is known only once the statements have run, and those may need `real`.
  const likely = asked ?? firstWrittenTarget([...(ofSchedule ?? []), ...statements], machines);
  const { consts, typeNames } = splitDefines(options.defines);
  const shapes = new Shapes(statements, consts, options.inputShapes);
  const types = new TypeNames(realOf(likely), typeNames);
  const program = new Program(everyStatement, shapes, problems, types);

  const interpreter = new Interpreter(program, machines);
  interpreter.run(statements, program.globals);
  if (ofSchedule) interpreter.runSchedule(ofSchedule);
  // A broken or unfinished declaration may be the very one that the caller named.
  const isWhole = !problems.hasErrors || (inputs.length > 0 && everyStatement.every(({ kind }) => kind !== 'broken'));
  if (isWhole) types.reportUnknown(problems);
  if (isWhole)
    shapes.reportUnknown(problems.hasErrors ? inputs.map(({ name }) => name) : [...program.inputs.keys()], problems);
  if (problems.hasErrors) giveUp();

  const target = asked ?? interpreter.blocks[0] ?? machines[0];
  if (types.usesReal && realOf(target) !== realOf(likely)) return readProgram(source, { ...options, target });
  const resident = interpreter.resident.flatMap((entry) => ((entry.target ?? target) === target ? entry.input : []));
  const pipeline = assemblePipeline(program, file, new Set(resident));
  const schedule = buildSchedule(program, pipeline, interpreter.chains, target, options.targetsOf);
  if (problems.hasErrors) giveUp();
  const written = chainsFor(interpreter.chains, target).map(({ func, directives }) => ({
    func: func.name,
    directives: directives.map(({ name, args }) => ({ name, args })),
  }));
  const retypedShifts = [...program.math.retypedShifts.values()];
  return {
    pipeline,
    schedule,
    statements: written,
    subjects: subjectsOf(program, pipeline),
    target,
    warnings: problems.warnings,
    retypedShifts,
  };
}
