/** The limit on a host program's length. A step is a statement that runs, or an iteration of a loop. */
import type { HostStatement } from '../../isa/host/program.js';
import { sumOf } from '../../support/integers.js';

const DEFAULT_MAX_STEPS = 4e9;
/** One step of a device does the work of many, so a limit that suits the kernels must not stop the host. */
const STEPS_PER_DEVICE_STEP = 1000;

export const maxHostSteps = (maxSteps: number | undefined): number =>
  maxSteps === undefined ? DEFAULT_MAX_STEPS : maxSteps * STEPS_PER_DEVICE_STEP;

/** Those that the body takes whatever the data, which is all but those within an `if` or a loop with a `count`. */
export const certainSteps = (body: readonly HostStatement[]): number =>
  sumOf(
    body.map((statement) =>
      statement.kind === 'loop' && statement.extent > 0 && statement.count === undefined
        ? 1 + statement.extent * (1 + certainSteps(statement.body))
        : 1,
    ),
  );
