/** Gathers what the profile page shows from a build and a run. */

import type { Part } from '../isa/floor.js';
import { printPage } from '../report/page/index.js';
import type { Report } from '../report/report.js';
import type { Compilation } from '../report/verdict/compilation.js';
import type { Profile } from '../runtime-sim/profile.js';
import type { Diagnostic } from '../support/diagnostic.js';
import type { NdArray } from '../support/nd-array.js';
import { findTarget } from '../targets/registry.js';
import { previewArrays } from './previews.js';
import { readKernel } from './read-source-map.js';

/** A run that has ended. */
export interface FinishedRun {
  readonly build: { readonly readText: (file: string) => string };
  readonly report: Report;
  readonly inputs: ReadonlyMap<string, NdArray>;
  readonly outputs: ReadonlyMap<string, NdArray>;
  readonly warnings: readonly Diagnostic[];
  readonly compilation?: Compilation;
  readonly floorParts?: readonly Part[];
}

export async function makePage(run: FinishedRun, profile: Profile): Promise<string> {
  const names = new Set(profile.launches.map(({ kernel }) => kernel));
  const kernels = [...names].map((name) => readKernel(name, run.build.readText));
  const guide = await findTarget(run.report.target).guide();
  return printPage({ ...run, guide, profile, kernels, arrays: await previewArrays(run.inputs, run.outputs) });
}
