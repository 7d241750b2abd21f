import { printPipeline } from '../ir/print.js';
import { refuse } from '../support/diagnostic.js';
import { findTarget } from '../targets/registry.js';
import type { CompiledBuild, CompileRequest } from '../targets/target.js';
import { checkParamBounds, givenParams } from './bindings.js';
import { COMPILE_OPTIONS, checkOptions, foreignOptions } from './options.js';
import { type LoadedProgram, loadProgram } from './program.js';
import type { Build, CompileOptions } from './types.js';

/** Touches no files. Of `inputs` only the shapes count, and `params` become the build's defaults. */
export async function compile(source: string, options: CompileOptions = {}): Promise<Required<Build>> {
  const ignored = checkOptions('compile', options, COMPILE_OPTIONS);
  if (options.target !== undefined) findTarget(options.target);
  const program = loadProgram(source, options);
  const given = givenParams(program.pipeline.params, options);
  for (const [name, value] of given) {
    if (!Number.isFinite(value))
      refuse(`a build cannot keep ${value} as the default of \`${name}\``, { help: 'give it to `sim`' });
  }
  checkParamBounds(program.pipeline, given);
  const params = program.pipeline.params.map((param) => ({
    ...param,
    default: given.get(param.name) ?? param.default,
  }));
  const { files, warnings } = await compileProgram({ ...program, pipeline: { ...program.pipeline, params } }, options);
  return { files, warnings: [...ignored, ...warnings] };
}

export async function compileProgram(program: LoadedProgram, options: CompileRequest): Promise<CompiledBuild> {
  options.onPass?.('front end', () => printPipeline(program.pipeline, program.regions));
  const build = await findTarget(program.target).compile(program, options);
  return { ...build, warnings: [...program.warnings, ...foreignOptions(program.target, options), ...build.warnings] };
}
