import { firstWrittenTarget, writtenInputs, writtenNames } from '../frontend/index.js';
import type { WantedArray } from '../io/array-format.js';
import { orRefusal, PimcError } from '../support/diagnostic.js';
import type { NdArray } from '../support/nd-array.js';
import { TARGETS, targetOfMachine } from '../targets/registry.js';
import type { Interface } from './bindings.js';
import { DEFAULT_FILE, loadProgram, realOf } from './program.js';
import type { CompileOptions, SourceOptions } from './types.js';

/** What a program or a build can be given, as far as that is known before any file is read. */
export interface Declared {
  readonly inputs: readonly WantedArray[];
  readonly params: readonly string[];
  /** Those of the Inputs and Params that the consts may leave undeclared. */
  readonly conditional: readonly string[];
  /** Its Inputs and Params once it has these arrays; nothing if it refuses them. */
  namesWith(inputs: Readonly<Record<string, NdArray>>): readonly string[] | undefined;
}

/**
 * How an image or a table is read depends on its Input's type and rank, and the program's extents depend on what is
 * read. So the declarations are first taken from the syntax alone, where that can tell.
 */
export function declaredInputs(source: string, options: CompileOptions): WantedArray[] {
  const asked = options.target ?? targetOfMachine(options.machine)?.name;
  const machines = TARGETS.map(({ name }) => name);
  const written = writtenInputs(source, options.file ?? DEFAULT_FILE, options.defines, (statements) =>
    realOf(asked ?? firstWrittenTarget(statements, machines)),
  );
  if (written) return written;
  const { inputs } = loadProgram(source, options).pipeline;
  return inputs.map(({ name, type, extents }) => ({ name, type, extents: extents.map(() => undefined) }));
}

const namesIn = ({ inputs, params }: Pick<Interface, 'params'> & Pick<Declared, 'inputs'>): string[] =>
  [...inputs, ...params].map(({ name }) => name);

/** `trial` has the options that the program is loaded with, if they differ from those that fix its Inputs' extents. */
export const declaredBySource = (source: string, options: SourceOptions, trial = options): Declared => ({
  inputs: declaredInputs(source, options),
  ...writtenNames(source, options.file ?? DEFAULT_FILE),
  namesWith(inputs) {
    const program = orRefusal(() => loadProgram(source, { ...trial, inputs }));
    return program instanceof PimcError ? undefined : namesIn(program.pipeline);
  },
});

export const declaredByBuild = (build: Interface): Declared => ({
  inputs: build.inputs,
  params: build.params.map(({ name }) => name),
  conditional: [],
  namesWith(inputs) {
    const fits = build.inputs.every(
      ({ name, extents }) => !Object.hasOwn(inputs, name) || `${inputs[name].shape}` === `${extents.toReversed()}`,
    );
    return fits ? namesIn(build) : undefined;
  },
});
