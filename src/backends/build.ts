/** What every back end gives back, and the parts of it that all make alike. */

import { hasDynamicLoops } from '../ir/domain.js';
import { inputsWithRoles } from '../ir/float-sums.js';
import { iterationsOf } from '../ir/iterations.js';
import type { Pipeline } from '../ir/pipeline.js';
import type { RoundingChoices } from '../ir/rounding-choices.js';
import type { AdditionOrders } from '../isa/addition-orders.js';
import type { HostProgram } from '../isa/host/program.js';
import type { Probe, Work } from '../isa/manifest.js';
import type { RunData } from '../passes/work/known-data.js';
import type { Diagnostic } from '../support/diagnostic.js';
import type { Trips } from '../support/loop-record.js';
import type { Estimate } from './estimate.js';

export interface Compiled<Manifest, Kernel> {
  readonly manifest: Manifest;
  readonly kernels: Map<string, Kernel>;
  readonly hostPrograms: Map<string, HostProgram>;
  readonly warnings: Diagnostic[];
  /** One for each State. */
  readonly probes?: readonly Probe[];
  /** What the manifest says of the algorithm's work, restated for a run's data. Nothing, if they change none of it. */
  workOn?(data: RunData): Work | undefined;
  /** The cost model's guess at the build's time, given the trips of its loops if a run has shown them. */
  estimate(trips?: Trips): Estimate;
  /** How the device regrouped its sums in a run. */
  roundingChoices(ran: AdditionOrders): RoundingChoices;
}

export interface NamedMachine<Machine> {
  readonly name: string;
  readonly machine: Machine;
}

/** What every manifest starts with. `pipeline` is as the user wrote it. */
export function manifestHead<Target extends string, Machine>(
  target: Target,
  { name, machine }: NamedMachine<Machine>,
  pipeline: Pipeline,
) {
  const { inputs, outputs, params, paramBounds } = pipeline;
  const counters = iterationsOf(pipeline).map(({ counter }) => ({
    name: counter,
    type: 'i32' as const,
    isCounter: true,
  }));
  const isNew =
    counters.length > 0 ||
    pipeline.funcs.some(hasDynamicLoops) ||
    paramBounds !== undefined ||
    inputs.some(({ isResident }) => isResident) ||
    [...inputs, ...outputs, ...params].some(({ type }) => type === 'bf16');
  return {
    formatVersion: isNew ? (2 as const) : (1 as const),
    target,
    machineName: name,
    machine,
    inputs: inputsWithRoles(pipeline).map(({ span: _, ...input }) => input),
    outputs: outputs.map(({ span: _, ...output }) => output),
    params: [...params.map(({ span: _, ...param }) => param), ...counters],
    ...(paramBounds && { paramBounds: paramBounds.map(({ span: _, ...bound }) => bound) }),
  };
}
