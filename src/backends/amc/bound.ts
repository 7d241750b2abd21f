import type { CheckedProgram } from '../../ir/scheduled.js';
import { SLICES } from '../../isa/amc/instructions.js';
import { type AmcMachine, PEAK_BYTES_PER_CYCLE } from '../../isa/amc/machine.js';
import type { Amounts } from '../../isa/floor.js';
import type { Bound } from '../../isa/manifest.js';
import type { Simplifier } from '../../passes/exprs/simplify.js';
import { type CompulsoryWork, compulsoryWork } from '../../passes/work/compulsory-work.js';
import { sumOf } from '../../support/integers.js';
import { bytesOf } from '../../support/scalar-type.js';
import { boundOfWork } from '../floor.js';

export function lowerBound(program: CheckedProgram, machine: AmcMachine, exprs: Simplifier): Bound {
  return boundOfWork(program.pipeline, compulsoryWork(program, ['add', 'sub'], exprs), (work) =>
    floorsOf(work, machine),
  );
}

function floorsOf({ operations, serialOperations, traffic }: CompulsoryWork, machine: AmcMachine): Amounts {
  const bytes = sumOf(traffic.map(({ array, elements }) => elements * bytesOf(array.type)));
  return {
    dram: bytes / PEAK_BYTES_PER_CYCLE(machine),
    requests: bytes / (machine.portBytes * machine.lanes),
    arithmetic: operations / (SLICES * machine.lanes),
    recurrence: serialOperations * Math.min(machine.integerLatency, machine.floatLatency),
  };
}
