/** The traffic of the stages on the device, and the least time that it takes. */

import { pointsIn } from '../../ir/dimensions.js';
import { iterationsOf } from '../../ir/iterations.js';
import type { Pipeline } from '../../ir/pipeline.js';
import { LANES } from '../../isa/hbm-pim/instructions.js';
import type { HbmPimMachine } from '../../isa/hbm-pim/machine.js';
import type { HbmPimManifest } from '../../isa/hbm-pim/manifest.js';
import type { Bound } from '../../isa/manifest.js';
import { elementsOf } from '../../passes/analysis/affine-access.js';
import { sumOf } from '../../support/integers.js';
import { boundOfParts, partOf } from '../floor.js';
import type { LoopedPlan } from './builder.js';
import type { StagePlan } from './plan/plan.js';

const ELEMENT_BYTES = 2;

const resultElements = ({ stage }: StagePlan): number => stage.results.length * pointsIn(stage.dims);

export function streamedBy(plans: readonly LoopedPlan[]): Pick<HbmPimManifest, 'streamed' | 'streamedInLoops'> {
  const inLoops = plans.flatMap((plan) => (plan.loop ? { stage: plan.stage.name, ...trafficOf([plan]) } : []));
  const streamed = trafficOf(plans.filter(({ loop }) => !loop));
  return { streamed, ...(inLoops.length > 0 && { streamedInLoops: inLoops }) };
}

function trafficOf(plans: readonly StagePlan[]): HbmPimManifest['streamed'] {
  return {
    readBytes: ELEMENT_BYTES * sumOf(plans.flatMap(({ reads }) => [...reads.values()].map(elementsOf))),
    writeBytes: ELEMENT_BYTES * sumOf(plans.map(resultElements)),
  };
}

/** Each term of a sum takes a lane's step; so does each element-wise result, and each operand as large as one. */
function laneStepsOf(plan: StagePlan, machine: HbmPimMachine): number {
  const { dims, summed } = plan.stage;
  const points = pointsIn([...dims, ...(summed ?? [])]);
  const operands = [...plan.reads.values()].filter((read) => elementsOf(read) === points).length;
  const reads = Math.ceil(operands / (machine.twoBanks ? 2 : 1));
  return summed ? points * Math.max(1, reads) : points * reads + resultElements(plan);
}

export function lowerBound(pipeline: Pipeline, plans: readonly LoopedPlan[], machine: HbmPimMachine): Bound {
  const loops = [undefined, ...iterationsOf(pipeline).map(({ counter }) => counter)];
  const parts = loops.map((loop) => {
    const laneSteps = sumOf(plans.map((plan) => (plan.loop === loop ? laneStepsOf(plan, machine) : 0)));
    const commands = laneSteps / (LANES * machine.units * machine.channels);
    return partOf(pipeline, loop, { 'column commands': commands * machine.dram.tCCDL });
  });
  return boundOfParts(pipeline, parts);
}
