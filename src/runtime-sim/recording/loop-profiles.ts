/** Says in a profile which loop each launch is in, and what each loop did. */
import { type AnyTransfer, isHostStep, type KernelStep, loopOfEachStep, type StepOf } from '../../isa/manifest.js';
import { sumOf } from '../../support/integers.js';
import type { LoopRecords } from '../../support/loop-record.js';
import type { LoopProfile, Profile } from '../profile.js';

/** `launched` has the step of each of the profile's launches. */
export function withLoops(
  profile: Omit<Profile, 'loops'>,
  steps: readonly StepOf<AnyTransfer>[],
  launched: readonly KernelStep[],
  records: LoopRecords = new Map(),
): Profile {
  const around = loopOfEachStep(steps);
  const launches = profile.launches.map((launch, at) => {
    const loop = around.get(launched[at]);
    return loop === undefined ? launch : { ...launch, loop };
  });
  const loops = [...records].map(([counter, { trips }]): LoopProfile => {
    const first = steps.find((step) => 'counter' in step && step.counter === counter);
    const parent = first && around.get(first);
    const onHost = steps.filter(isHostStep).filter((step) => around.get(step) === counter);
    const hostStages = onHost.flatMap(({ stage }) => stage ?? []);
    return { counter, ...(parent && { parent }), starts: trips.length, trips: sumOf(trips), hostStages };
  });
  return { ...profile, launches, loops };
}
