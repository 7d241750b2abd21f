/** What every back end gives back. */
import { inputsFeedingFloatSums } from '../ir/float-sums.js';
import type { Pipeline } from '../ir/pipeline.js';
import type { ArraySignature } from '../isa/arrays.js';
import type { HostProgram } from '../isa/host/program.js';
import type { Diagnostic } from '../support/diagnostic.js';
import type { Estimate } from './estimate.js';

export interface Compiled<Manifest, Kernel> {
  readonly manifest: Manifest;
  readonly kernels: Map<string, Kernel>;
  readonly hostPrograms: Map<string, HostProgram>;
  readonly warnings: Diagnostic[];
  /** The cost model's guess at the build's time. */
  estimate(): Estimate;
}

/** A manifest's `inputs` and `outputs`, from the pipeline as the user wrote it. */
export function signaturesOf(pipeline: Pipeline): {
  inputs: (ArraySignature & { readonly feedsFloatSum: boolean })[];
  outputs: ArraySignature[];
} {
  const summed = inputsFeedingFloatSums(pipeline);
  return {
    inputs: pipeline.inputs.map(({ span: _, ...input }) => ({ ...input, feedsFloatSum: summed.has(input.name) })),
    outputs: pipeline.outputs.map(({ span: _, ...output }) => output),
  };
}
