/** The check of one simulation, from what its program, its build and its machine each know. */

import type { Probe } from '../isa/manifest.js';
import { checkOutputs, statesToRecord, type Verdict } from '../reference/index.js';
import type { Check } from '../report/report.js';
import type { SimulationResult } from '../runtime-sim/result.js';
import type { Diagnostic } from '../support/diagnostic.js';
import type { CompiledBuild, Program } from '../targets/target.js';
import type { Bindings } from './bindings.js';

export type Simulated = Pick<SimulationResult, 'outputs' | 'additionOrders' | 'loopRecords'>;

export function checkRun(
  program: Program,
  build: CompiledBuild,
  bindings: Bindings,
  { outputs, additionOrders, loopRecords }: Simulated,
  onProgress?: (fraction: number) => void,
): Verdict {
  return checkOutputs(
    { ...program, ...bindings, onProgress },
    outputs,
    () => build.roundingChoices(additionOrders?.() ?? new Map()),
    loopRecords,
  );
}

/** What a simulation must read of the States, for `checkRun` to judge each trip by itself. */
export function probesFor({ pipeline }: Program, { probes = [] }: CompiledBuild): Probe[] {
  const wanted = statesToRecord(pipeline);
  return probes.filter(({ state }) => wanted.has(state));
}

/** A target may know a run to be wrong, whatever its values. */
export const failedBy = <Kind extends Check>(check: Kind, failure: Diagnostic | false | undefined): Kind =>
  failure ? { ...check, status: 'failed', reason: failure.message } : check;
