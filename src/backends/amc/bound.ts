import type { CheckedProgram } from '../../ir/scheduled.js';
import { REQUEST_BYTES, SLICES } from '../../isa/amc/instructions.js';
import { type AmcMachine, PEAK_BYTES_PER_CYCLE } from '../../isa/amc/machine.js';
import type { Amounts } from '../../isa/floor.js';
import type { Bound } from '../../isa/manifest.js';
import type { Simplifier } from '../../passes/exprs/simplify.js';
import { type CompulsoryWork, compulsoryWork } from '../../passes/work/compulsory-work.js';
import type { RunData } from '../../passes/work/known-data.js';
import { sumOf } from '../../support/integers.js';
import { bytesOf } from '../../support/scalar-type.js';
import { boundOfWork } from '../floor.js';

export function lowerBound(program: CheckedProgram, machine: AmcMachine, exprs: Simplifier, data?: RunData): Bound {
  return boundOfWork(program.pipeline, compulsoryWork(program, ['add', 'sub'], exprs, data), (work) =>
    floorsOf(work, machine),
  );
}

function floorsOf({ operations, serialOperations, traffic, gathers }: CompulsoryWork, machine: AmcMachine): Amounts {
  const [streamed, gathered] = [false, true].map((kind) =>
    sumOf(
      traffic.map(({ array, elements, isGathered = false }) =>
        isGathered === kind ? elements * bytesOf(array.type) : 0,
      ),
    ),
  );
  // A lane has no cache, so a gather takes a cycle of its port and a whole access of a vault.
  const bytesWith = (perGather: number): number => streamed + Math.max(gathered, gathers * perGather);
  return {
    dram: bytesWith(REQUEST_BYTES) / PEAK_BYTES_PER_CYCLE(machine),
    requests: bytesWith(machine.portBytes) / (machine.portBytes * machine.lanes),
    arithmetic: operations / (SLICES * machine.lanes),
    recurrence: serialOperations * Math.min(machine.integerLatency, machine.floatLatency),
  };
}
