/** From source text to an algorithm with its schedule and its bounds. */

import { DEFAULT_FILE, isTypeName, readProgram } from '../frontend/index.js';
import { inputsWithRoles } from '../ir/float-sums.js';
import type { Pipeline } from '../ir/pipeline.js';
import { verifyPipeline } from '../ir/verify.js';
import { type Subject, subjectsIn, type WrittenStatement } from '../ir/written.js';
import { shiftWarnings } from '../passes/analysis/shift-warnings.js';
import { boundPipeline } from '../passes/analysis/unbounded-reads.js';
import type { Diagnostic } from '../support/diagnostic.js';
import type { ScalarType } from '../support/scalar-type.js';
import { TARGETS, targetOfMachine } from '../targets/registry.js';
import type { Program } from '../targets/target.js';
import { checkArray, type Interface } from './bindings.js';
import { checkSource } from './options.js';
import type { CompileOptions } from './types.js';

export { DEFAULT_FILE, isTypeName };

export interface LoadedProgram extends Program {
  readonly target: string;
  /** Those that `schedule` was made from. */
  readonly statements: readonly WrittenStatement[];
  readonly subjects: readonly Subject[];
  readonly warnings: readonly Diagnostic[];
}

export function loadProgram(source: string, options: CompileOptions): LoadedProgram {
  checkSource(source);
  const { file = DEFAULT_FILE, defines, inputs = {} } = options;
  const given =
    typeof options.schedule === 'string' ? { text: options.schedule, file: 'schedule.pim' } : options.schedule;
  const inputShapes = Object.fromEntries(
    Object.entries(inputs).map(([name, array]) => [name, checkArray(name, array).shape]),
  );
  const read = readProgram(source, {
    file,
    defines,
    inputShapes,
    schedule: given,
    target: options.target ?? targetOfMachine(options.machine)?.name,
    realOf,
    machines: TARGETS.map(({ name }) => name),
    targetsOf: (directive) => TARGETS.flatMap(({ name, directives }) => (directives.includes(directive) ? name : [])),
  });
  const { schedule, statements, target } = read;
  const { pipeline, regions } = boundPipeline(read.pipeline, schedule);
  const subjects = subjectsIn(pipeline, read.subjects);
  if (options.verify) verifyPipeline(pipeline);
  const warnings = [...read.warnings, ...shiftWarnings(read.pipeline, regions, read.retypedShifts)];
  const sources = new Map([[file, source]]);
  if (given && given.file !== file) sources.set(given.file, given.text);
  return { pipeline, schedule, statements, subjects, regions, sources, target, warnings };
}

export const realOf = (target: string): ScalarType => TARGETS.find(({ name }) => name === target)?.real ?? 'f32';

export const interfaceOf = (pipeline: Pipeline): Interface => ({ ...pipeline, inputs: inputsWithRoles(pipeline) });
