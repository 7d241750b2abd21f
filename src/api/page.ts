/** Gathers what the profile page shows from a build and a run. */
import { printPage } from '../report/page/index.js';
import type { Profile } from '../runtime-sim/profile.js';
import { previewArrays } from './previews.js';
import type { FinishedRun } from './profiling.js';
import { readKernel } from './read-source-map.js';

export async function makePage(run: FinishedRun, profile: Profile): Promise<string> {
  const names = new Set(profile.launches.map(({ kernel }) => kernel));
  const kernels = [...names].map((name) => readKernel(name, run.build.readText));
  return printPage({ ...run, profile, kernels, arrays: await previewArrays(run.inputs, run.outputs) });
}
